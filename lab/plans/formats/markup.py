"""Reads XML and JSON without entities, and without a traceback."""

import json
import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from ....models.core.errors import InputError
from ...files.reading import read_text

MAX_MEGABYTES = 30
_MAX_DEPTH = 100


def read_xml(path: Path) -> Element:
    """The root, with no namespace in any tag."""
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", read_text(path, MAX_MEGABYTES)[0]))
    except DefusedXmlException:
        raise InputError(
            "it declares XML entities, which are not read; save it again as plain SVG or XML"
        ) from None
    except ParseError as error:
        raise InputError(f"line {error.position[0]}: the XML is broken or cut short") from None
    level = [root]
    for _ in range(_MAX_DEPTH):
        for element in level:
            element.tag = element.tag.rpartition("}")[2]
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"its elements are nested more than {_MAX_DEPTH} deep, which is the limit")
    return root


def read_json(path: Path) -> Any:
    try:
        return json.loads(read_text(path, MAX_MEGABYTES)[0])
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: the JSON is broken or cut short") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
