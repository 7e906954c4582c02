"""Single pictures, and folders of numbered ones. A PNG file of ours says so, so that it can be replaced."""

from pathlib import Path

import numpy as np
from PIL import Image, PngImagePlugin

from ...lab.files.protection import not_ours
from ...lab.files.writing import atomic, writable_folder
from ...models.core.frame import Array
from ..visuals.theme import THEMES

STILLS = (".png", ".webp")
_MAKER = "Swarmscope"


def save_still(pixels: Array, path: Path) -> None:
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Software", _MAKER)
    with atomic(path) as scratch:
        Image.fromarray(pixels).convert("RGB").save(scratch, quality=88, pnginfo=notes)


def is_our_still(path: Path) -> bool:
    """Version 0.1 left no mark. Its pictures are plain RGB, and show something on a theme's ground."""
    try:
        with Image.open(path, formats=["PNG"]) as image:
            if image.info or image.mode != "RGB" or not 64 <= min(image.size) <= max(image.size) <= 4096:
                return image.info.get("Software") == _MAKER
            pixels = np.asarray(image)
    except (OSError, ValueError, Image.DecompressionBombError):
        return False
    rim = np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])
    grounds = (list(bytes.fromhex(theme.ground[1:])) for theme in THEMES.values())
    return bool((pixels != pixels[0, 0]).any()) and any(
        (rim == ground).all(axis=1).any() for ground in grounds
    )


def frame_path(folder: Path, number: int) -> Path:
    return folder / f"frame-{number:06d}.png"


def frames_in(folder: Path) -> list[Path]:
    return sorted(
        folder.glob(
            f"frame-{'[0-9]' * 6}.png",
        )
    )


def check_frames(folder: Path) -> None:
    """A new film replaces the frames in the folder, so they must be an earlier film of ours."""
    for path in frames_in(folder):
        if not is_our_still(path):
            raise not_ours(path)
    writable_folder(folder)
