"""The shipped scenarios: `presets/MODEL/NAME.toml`, each with a thumbnail beside it."""

import os
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...models.registry import families
from .schema import About, validated

FOLDER = Path(__file__).parent.parent / "presets"
_STUDIES = FOLDER.parent / "sweeps" / "studies"
FIRST = "crowd/scare-at-door"
FIDELITY = {"published": "As published", "altered": "Altered", "ours": "Our own"}


@dataclass(frozen=True)
class Preset:
    name: str
    model: str
    family: str
    paper: str
    about: About
    thumbnail: Path


def is_file(path: Path, or_folder: bool = False) -> bool:
    """Unlike pathlib's, never raises on a name that the system rejects."""
    return os.path.exists(path) if or_folder else os.path.isfile(path)


def plain_name(name: object) -> str:
    """A preset's, a model's or a study's name, however it was typed."""
    return str(name).strip().lower().replace("\\", "/")


@cache
def paths() -> dict[str, Path]:
    return {
        f"{model}/{path.stem}": path
        for model in families()
        for path in sorted((FOLDER / model).glob("*.toml"))
    }


@cache
def of_model(model: str) -> tuple[Preset, ...]:
    """Loads no model."""
    found = []
    for name, path in paths().items():
        if path.parent.name == model:
            about = validated(About, tomllib.loads(path.read_text(encoding="utf-8"))["about"])
            family = families()[model]
            found.append(Preset(name, model, family.TITLE, family.PAPER, about, path.with_suffix(".webp")))
    return tuple(found)


def catalogue() -> tuple[Preset, ...]:
    """Every preset, by family."""
    return tuple(preset for model in families() for preset in of_model(model))


def study_paths() -> dict[str, Path]:
    return {f"study/{path.stem}": path for path in sorted(_STUDIES.glob("*.toml"))}


def study_titles() -> dict[str, str]:
    return {
        name: tomllib.loads(path.read_text(encoding="utf-8"))["title"] for name, path in study_paths().items()
    }
