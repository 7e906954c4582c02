"""MkDocs hooks. They add the pages that are generated, and all that would otherwise come from the network."""

import html
import itertools
import json
import posixpath
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

import material
from latex2mathml.converter import convert
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File

import swarmscope
from swarmscope.lab.scenario.presets import FIDELITY, catalogue

ROOT = Path(__file__).resolve().parent.parent
_COPY = tempfile.TemporaryDirectory()  # of the source, in a folder that has the package's name
_PAGES = {
    "README.md": "index.md",
    "THIRD-PARTY.md": "THIRD-PARTY.md",
    "models/capelin/ocean/iceland/CREDITS.md": "CREDITS.md",
    "lab/fitting/example/CREDITS.md": "sunbleak.md",
}
_SWARM = "start_positions new_agents move start reach count dt neighbours uniform normal rng breed spawn die"
_RETURNED = (
    "api.tables.Table api.sweeping.Sweep api.tracks.Tracks api.catalogue.Presets api.pictures.Figure "
    "api.pictures.Recording api.fitting.Fit models.numerics.pairs.Pairs"
)
_STYLE = """
.gallery { display: grid; grid-template-columns: repeat(auto-fill, minmax(12rem, 1fr)); gap: 1rem; font-size: .7rem }
.gallery img { width: 100%; border-radius: 4px }
.gallery p { margin: .2rem 0 }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math; font-size: 1.1em }
math[display=block] { overflow: auto hidden; padding: .4em 0 }
"""


@event_priority(100)  # before mkdocstrings reads its paths
def on_config(config: Any) -> None:
    package = Path(_COPY.name, "swarmscope")
    for name in ("api", "lab", "models", "render"):
        skipped = shutil.ignore_patterns("__pycache__", "presets", "iceland")
        shutil.copytree(ROOT / name, package / name, ignore=skipped, dirs_exist_ok=True)
    shutil.copy(ROOT / "__init__.py", package)
    config.plugins["mkdocstrings"].config["handlers"]["python"]["paths"] = [_COPY.name]
    config.extra["polyfills"], config.extra_css = ["search-worker.js"], ["manual.css"]


def on_files(files: Any, config: Any) -> None:
    texts = {page: (ROOT / source).read_text(encoding="utf-8") for source, page in _PAGES.items()}
    texts |= {"gallery.md": _gallery(), "reference.md": _reference(), "manual.css": _STYLE}
    for name, text in (texts | {"search-worker.js": _search_worker()}).items():
        files.append(File.generated(config, name, content=text))
    copied = {f"gallery/{preset.name}.webp": preset.thumbnail for preset in catalogue()}
    copied |= {f"{path.relative_to(ROOT).as_posix()}.txt": path for path in ROOT.glob("examples/*.py")}
    copied |= {f"{name}.txt": ROOT / name for name in ("LICENSE", "CITATION.cff")}
    for name, path in (copied | {"swarmscope.png": ROOT / "gui/widgets/swarmscope.png"}).items():
        files.append(File.generated(config, name, abs_src_path=str(path)))


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Links are written for the checkout, where some of them leave `docs/`."""
    here = page.file.src_uri
    source = next((source for source, name in _PAGES.items() if name == here), f"docs/{here}")

    def moved(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(source), link[1]))
        target = (
            target.removeprefix("docs/")
            if target.startswith("docs/")
            else _PAGES.get(target, f"{target}.txt")
        )
        return f"]({posixpath.relpath(target, posixpath.dirname(here) or '.')}"

    return re.sub(r"\]\((?!https?:|#)([^)#\s]+)", moved, markdown)


def on_page_content(content: str, **_: Any) -> str:
    """Browsers typeset MathML themselves."""

    def typeset(found: re.Match[str]) -> str:
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return re.sub(
        r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', typeset, content, flags=re.DOTALL
    )


def _search_worker() -> str:
    """A page that is opened as a file may start a worker from a blob, but not from another file."""
    (path,) = Path(material.__file__).parent.glob("templates/assets/javascripts/workers/search.*.min.js")
    blob = f'new Blob([{json.dumps(path.read_text(encoding="utf-8"))}], {{type: "text/javascript"}})'
    return (
        f"window.Worker = class extends Worker {{ constructor() {{ super(URL.createObjectURL({blob})); }} }};"
    )


def _gallery() -> str:
    lines = [
        "# Gallery",
        "",
        "Open any of these with `swarmscope open NAME`, or with `Simulation(NAME)` in Python.",
    ]
    for family, presets in itertools.groupby(catalogue(), lambda preset: preset.family):
        lines += ["", f"## {family}", "", '<div class="gallery">']
        for preset in presets:
            title, watch = html.escape(preset.about.title), html.escape(preset.about.watch)
            lines.append(
                f'<div><img src="gallery/{preset.name}.webp" alt="{title}" loading="lazy"><p><b>{title}</b></p>'
                f"<p><code>{preset.name}</code> {FIDELITY[preset.about.fidelity]}</p><p>{watch}</p></div>"
            )
        lines.append("</div>")
    return "\n".join(lines)


def _reference() -> str:
    def entry(name: str) -> str:
        members = f"\n    options: {{inherited_members: true, members: [{', '.join(_SWARM.split())}]}}"
        options = {"Swarm": members, "Parameter": "\n    options: {members: false}"}
        return f"::: swarmscope.{name}{options.get(name, '')}"

    parts = ["# Python reference", "## The names in `swarmscope`", *map(entry, swarmscope.__all__)]
    return "\n\n".join([*parts, "## What they return", *map(entry, _RETURNED.split())])
