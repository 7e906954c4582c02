"""Plans as black-and-white pictures: dark is wall, light is floor."""

import warnings
from pathlib import Path

import numpy as np
import shapely
from PIL import Image, ImageOps

from ....models.core.errors import InputError
from ....models.core.frame import Array
from ...files.phrases import counted
from ...files.reading import check_readable
from ..drawing import Drawing, Piece
from .marks import drawing_marks

SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".tif", ".tiff", ".webp")
MAX_MEGABYTES = 100
MAX_PIXELS = 50_000_000
MAX_RUNS = 200_000  # stretches of floor along the rows


def read_image(path: Path) -> Drawing:
    from scipy import ndimage

    drawing, light = Drawing("image"), _light_pixels(path)
    if light.all() or not light.any():
        raise InputError("the image is all of one shade; draw dark walls on a light floor")
    regions = np.empty(light.shape, np.int32)
    ndimage.label(light, output=regions)
    at_edge = np.concatenate([regions[0], regions[-1], regions[:, 0], regions[:, -1]])
    outside: Array = np.logical_and(np.isin(regions, at_edge), light)
    del regions
    is_closed = (light & ~outside).sum() > 0.25 * outside.sum()
    marks, count = drawing_marks(~light)
    if is_closed:  # a window's thin line still keeps the outside out
        marks &= np.logical_not(ndimage.binary_dilation(outside, np.ones((3, 3), bool)))
    if marks.any():
        light |= marks
        drawing.notes.append(
            f"Left out: {counted(count, 'mark')} far thinner than the walls, as door swings and lettering are."
        )
    if is_closed:
        light &= ~outside
    else:
        drawing.notes.append(
            "The walls are not closed, so the floor reaches the image's edge, and people start within their hull. Put exits across the doors."
        )
        rows, columns = np.nonzero(~light[::-1] & ndimage.binary_dilation(light[::-1]))
        ends = np.flatnonzero(
            np.diff(rows, prepend=-1, append=-1)
        )  # each row's outermost pixels decide the hull
        chosen = np.r_[ends[:-1], ends[1:] - 1]
        hull = shapely.MultiPoint(np.column_stack([columns[chosen], rows[chosen]]) + 0.5).convex_hull
        drawing.pieces["starts"] = [Piece("the building", hull)] * bool(hull.area)
    edge = np.diff(np.pad(light[::-1], [(0, 0), (1, 1)]).astype(np.int8), axis=1)
    (rows, starts), (_, ends) = np.nonzero(edge > 0), np.nonzero(edge < 0)
    if len(rows) > MAX_RUNS:
        raise InputError("the image is too speckled for a plan; clean it to dark walls on a light floor")
    # Equal stretches in successive rows are one box, which leaves few shapes to unite.
    order = np.lexsort((rows, ends, starts))
    rows, starts, ends = rows[order], starts[order], ends[order]
    first = np.flatnonzero(np.r_[True, (np.diff(starts) != 0) | (np.diff(ends) != 0) | (np.diff(rows) != 1)])
    boxes = shapely.box(starts[first], rows[first], ends[first], rows[np.r_[first[1:], len(rows)] - 1] + 1)
    # Pixels that touch at a corner must still make a wall, and stairs become slopes.
    floor = shapely.union_all(boxes).buffer(-0.05, join_style="mitre").simplify(0.75)
    drawing.pieces["floor"] = [Piece("a light region", part) for part in shapely.get_parts(floor)]
    return drawing


def _light_pixels(path: Path) -> Array:
    check_readable(path, MAX_MEGABYTES)
    too_large = InputError(f"the image has more than {MAX_PIXELS:,} pixels, which is the limit")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(path, formats=["PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP"]) as image,
        ):
            if image.width * image.height > MAX_PIXELS:
                raise too_large
            upright = ImageOps.exif_transpose(image)
            if upright.mode.startswith(("I", "F")):
                shades = np.asarray(upright, np.float32)
            else:  # what is transparent counts as white paper
                paper = Image.new("RGBA", upright.size, "white")
                shades = np.asarray(Image.alpha_composite(paper, upright.convert("RGBA")).convert("L"))
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError):
        raise InputError("this is not a readable image") from None
    return shades > (float(shades.min()) + float(shades.max())) / 2
