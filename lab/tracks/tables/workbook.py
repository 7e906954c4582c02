"""Finds the table of tracks in a spreadsheet's workbook, on whichever sheet it is."""

import re
import zipfile
from datetime import timedelta
from pathlib import Path

from ....models.core.errors import InputError
from ..samples import MAX_ROWS
from .table import Table

_MOST_CELLS = 2 * MAX_ROWS  # from a sheet's first to its last, since the empty ones between are held too


def sheets_in(path: Path) -> list[Table]:
    """Each visible sheet that has rows of numbers."""
    import python_calamine as calamine

    if zipfile.is_zipfile(path):
        _check_extent(path)
    tables = []
    try:
        with path.open("rb") as file, calamine.CalamineWorkbook.from_filelike(file) as book:
            for sheet in book.sheets_metadata:
                if (
                    sheet.typ == calamine.SheetTypeEnum.WorkSheet
                    and sheet.visible == calamine.SheetVisibleEnum.Visible
                ):
                    rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                    text = "\n".join("\t".join(map(_as_text, row)) for row in rows)
                    try:
                        tables.append(Table(text.encode(), f"workbook, sheet '{sheet.name}'"))
                    except InputError:
                        continue
    except calamine.PasswordError:
        raise InputError("the workbook has a password; save a copy without one") from None
    except calamine.CalamineError:
        raise InputError("this is not a readable workbook; save its table as CSV") from None
    if not tables:
        raise InputError("no sheet of this workbook has rows of id, frame or time, x and y")
    return tables


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return (
        str(value.total_seconds())
        if isinstance(value, timedelta)
        else " ".join(str(value).replace('"', "'").split())
    )


def _check_extent(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        for name in (name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
            data = archive.read(name)
            columns = {found[1] for found in re.finditer(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{2,3})\d', data)} or {
                b"Z"
            }
            last = max(
                sum(26**power * (letter - 64) for power, letter in enumerate(column[::-1]))
                for column in columns
            )
            rows = max(
                (int(found[1]) for found in re.finditer(rb'<(?:\w+:)?row [^>]*?r="(\d{1,9})', data)),
                default=0,
            )
            if rows * last > _MOST_CELLS:
                raise InputError(f"a sheet spans more than {_MOST_CELLS:,} cells, which is the limit")
