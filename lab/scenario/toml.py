"""Reads the project's TOML files: scenarios and studies."""

import json
import locale
import re
import tomllib
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...models.core.errors import InputError, InputNote
from ..files.formats import check_format
from ..files.reading import as_utf8_or_legacy, decoded, read_bytes
from .schema import FORMAT

MAX_MEGABYTES = 30
_CODE_PAGES = {"cp1252": "Western", "cp932": "Japanese", "cp936": "Chinese", "cp949": "Korean"}
_CODE_PAGES |= {
    "cp950": "traditional Chinese",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
}


def read_toml(path: Path) -> dict[str, Any]:
    raw = as_utf8_or_legacy(read_bytes(path, MAX_MEGABYTES))
    text, is_legacy = decoded(raw)
    if not is_legacy:
        return parse_toml(text)
    page, data = _in_code_page(raw)
    if found := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", json.dumps(data, ensure_ascii=False, default=str)):
        note = f"{path}: it is not UTF-8, so it is read as {_CODE_PAGES[page]} Windows text. If '{found[0][:40]}' looks wrong, save it as UTF-8."
        warnings.warn(note, InputNote, stacklevel=2)
    return data


def _in_code_page(raw: bytes) -> tuple[str, dict[str, Any]]:
    """This computer's own code page is the likeliest. East Asian ones hide backslashes within their letters."""
    for page in (locale.getencoding(), *_CODE_PAGES):
        with suppress(ValueError, InputError):
            if page in _CODE_PAGES:
                return page, parse_toml(raw.decode(page))
    return "cp1252", parse_toml(decoded(raw)[0])


def parse_toml(text: str) -> dict[str, Any]:
    """The table with its keys in lower case, once its format is known to be readable."""
    try:
        data = _lower_keys(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"broken TOML{_fault(text, str(error))}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("broken TOML: a value is nested too deeply or is too long") from None
    if "format" not in data:
        raise InputError(f"the key 'format' is missing; begin the file with the line: format = {FORMAT}")
    check_format(data["format"], FORMAT)
    return data


def _lower_keys(value: Any) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item) for item in value]
    if not isinstance(value, dict):
        return value
    lowered = {}
    for key, item in value.items():
        if key.lower() in lowered:
            raise InputError(f"the key '{key.lower()}' is given twice, in different letter case")
        lowered[key.lower()] = _lower_keys(item)
    return lowered


_FAULTS = {
    "Invalid value": "the value cannot be read; text needs quotes, and true and false are in lower case",
    "Invalid statement|Expected '='|key part": "a line must read KEY = VALUE, or be a [heading]",
    "Expected newline": "something follows the value; text needs quotes, and a number takes no unit",
    "declaration": "a heading's closing bracket is missing",
    "overwrite|twice|Duplicate|redefine|immutable": "this key or heading is given twice",
    "Unclosed array": "a list lacks a comma or its closing ]",
    "Unclosed inline": "a { table } lacks a comma or its closing }, which must be on the same line",
    "Unescaped|hex value|Unicode scalar": "a backslash in quotes must be doubled, or use single quotes",
    "Illegal character|Unterminated|Expected|invalid character": "a closing quote is missing",
}


def _fault(text: str, message: str) -> str:
    """The place and the likely cause, in place of the parser's own words."""
    found = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1 if found else -1]
    cause = next((words for key, words in _FAULTS.items() if re.search(key, message)), "it cannot be read")
    if re.search(r"=\s*-?\d+,\d", line):
        cause = "write numbers with a decimal point and no thousands separator"
    elif re.search("[“”„‘’]", line):
        cause = 'use straight quotes (")'
    elif re.search("[\u00a0\u2212]", line):
        cause = "the line holds a no-break space or a typographic minus sign"
    return f" {f'in line {found[1]}' if found else 'at its end'}: {cause}"
