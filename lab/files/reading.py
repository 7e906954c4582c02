"""Reads text as people save it."""

import codecs
import os
from pathlib import Path

from ...models.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def reason(error: OSError) -> str:
    return (os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)).lower()


def check_readable(path: Path, megabytes: int) -> None:
    try:
        if path.exists() and not path.is_file():
            raise InputError("this is not a file")
        with path.open("rb"):
            size = path.stat().st_size
    except OSError as error:
        raise InputError(f"cannot be read: {reason(error)}") from None
    if size > megabytes * 10**6:
        raise InputError(f"the file has {size / 1e6:,.0f} MB; the limit is {megabytes:,} MB")
    if size == 0:
        raise InputError("the file is empty")


def read_text(path: Path, megabytes: int, *, keeps_words: bool = True) -> str:
    """The file's text with plain line ends.

    A legacy code page cannot be told from its bytes, so it is refused unless only the numbers matter.
    """
    check_readable(path, megabytes)
    data = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if keeps_words and b"\0" not in data:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line}: the text is not UTF-8; save the file as UTF-8") from None
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\x1a\0").lstrip("\ufeff")
    if "\0" in text:
        raise InputError("this is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
