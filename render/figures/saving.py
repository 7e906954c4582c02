"""Writes a figure, and beside it its caption, its numbers and its scenarios."""

import hashlib
import io
import re
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

from ...lab.files.protection import not_ours, spare_inputs
from ...lab.files.writing import atomic, remove_all, writable_file, write_csv, write_text
from ...lab.output.summary import own_version
from ...lab.scenario.file import save_scenario
from ...models.core.errors import InputError
from .account import Account
from .sheet import Sheet, Style, new_sheet

FORMATS = {".pdf": "PDF document", ".svg": "SVG drawing", ".png": "PNG image"}
_BESIDE = (
    *(f"{name}.csv" for name in ("agents", "fields", "plots", "curves", "points")),
    "scenario.toml", "scenario-2.toml", "caption.txt",
)  # fmt: skip
_LISTING = "Files (figure format 1), with checksums by which Swarmscope knows that it may replace them:"
_MOST_PIXELS = 100_000_000

Draw = Callable[[Sheet], Account]


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(f"{path.stem}-{ending}")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:12]


def _text_digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def check_target(path: Path, inputs: Iterable[Path]) -> None:
    """Call it before any work. The figure itself was named by the user; what goes beside it was not."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a figure's name ends in .pdf, .svg or .png")
    inputs, listed, caption = list(inputs), dict[str, str](), ""
    with suppress(OSError, ValueError):
        caption, _, listing = _beside(path, "caption.txt").read_text(encoding="utf-8").rpartition(_LISTING)
        listed = {name: digest for digest, name in re.findall(r"^(\w{12})  (.+)$", listing, re.MULTILINE)}
    spare_inputs(path, inputs)
    for ending in _BESIDE:
        if (other := _beside(path, ending)).exists():
            spare_inputs(other, inputs)
            found = other.is_file() and (_text_digest(caption) if ending == "caption.txt" else _digest(other))
            if listed.get(ending) != found:
                raise not_ours(other, "another name")
    writable_file(path)


def _drawn(sheet: Sheet, draw: Draw) -> Account:
    account = draw(sheet)
    sheet.finish()
    if sheet.missing:
        account.notes.append(
            f"No installed font has {''.join(sorted(sheet.missing))}; a Noto font for that script would."
        )
    return account


def preview(draw: Draw, style: Style, pixels: tuple[int, int]) -> tuple[bytes, float, Account]:
    """A PNG file that fits into `pixels`, the figure's height in mm, and its account."""
    with new_sheet(style) as sheet, io.BytesIO() as file:
        account, inches = _drawn(sheet, draw), sheet.figure.get_size_inches()
        sheet.figure.savefig(file, format="png", dpi=min(pixels / inches))
        return file.getvalue(), 25.4 * inches[1], account


def save_figure(draw: Draw, style: Style, path: Path) -> list[str]:
    """Returns notes for the author. No file is replaced until all of them are written."""
    kind, maker = path.suffix.lower()[1:], f"Swarmscope {own_version()}"
    stamps = {
        "pdf": {"Creator": maker, "CreationDate": None},
        "svg": {"Creator": maker, "Date": None},
        "png": {"Software": maker},
    }
    with ExitStack() as files:
        with new_sheet(style) as sheet:
            account = _drawn(sheet, draw)
            if (pixels := sheet.figure.get_size_inches().prod() * style.dpi**2) > _MOST_PIXELS:
                raise InputError(
                    f"at {style.dpi} dpi this figure has {pixels / 1e6:,.0f} million pixels; the limit is {_MOST_PIXELS // 10**6}"
                )
            sheet.figure.savefig(
                files.enter_context(atomic(path)), format=kind, dpi=style.dpi, metadata=stamps[kind]
            )
        written = {}
        for name, table in account.tables.items():
            written[f"{name}.csv"] = scratch = files.enter_context(atomic(_beside(path, f"{name}.csv")))
            write_csv(scratch, table.header, table.rows())
        for ending, scenario in zip(("scenario.toml", "scenario-2.toml"), account.scenarios, strict=False):
            written[ending] = scratch = files.enter_context(atomic(_beside(path, ending)))
            save_scenario(scenario, scratch)
        caption = "\n\n".join([*account.caption, f"Made with {maker}.", ""])
        digests = {ending: _digest(scratch) for ending, scratch in written.items()} | {
            "caption.txt": _text_digest(caption)
        }
        listing = "".join(f"\n{digest}  {ending}" for ending, digest in digests.items())
        write_text(
            files.enter_context(atomic(_beside(path, "caption.txt"))), f"{caption}{_LISTING}{listing}\n"
        )
        remove_all([_beside(path, ending) for ending in _BESIDE if ending not in digests])
    return account.notes
