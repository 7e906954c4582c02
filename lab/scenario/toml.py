"""Reads the project's TOML files: scenarios and studies."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ...models.core.errors import InputError
from ..files.formats import check_format
from ..files.reading import read_text
from .schema import FORMAT

MAX_MEGABYTES = 30


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path, MAX_MEGABYTES))


def parse_toml(text: str) -> dict[str, Any]:
    """The table with its keys in lower case, once its format is known to be readable."""
    try:
        data = _lower_keys(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"broken TOML: {error}{_hint(text, str(error))}") from None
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


def _hint(text: str, message: str) -> str:
    found = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1 if found else -1]
    if re.search(r"=\s*-?\d+,\d", line):
        return "; write numbers with a decimal point and no thousands separator"
    if re.search("[“”„‘’]", line):
        return '; use straight quotes (")'
    if re.search("[\u00a0\u2212]", line):
        return "; the line holds a no-break space or a typographic minus sign"
    return ""
