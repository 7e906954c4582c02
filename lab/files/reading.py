"""Reads text as people save it."""

import bz2
import codecs
import gzip
import lzma
import os
import zlib
from pathlib import Path

from ...models.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKINGS = ((b"\x1f\x8b", gzip.open), (b"BZh", bz2.open), (b"\xfd7zXZ", lzma.open))

_SHARING_ERRORS = (32, 33)  # Windows' codes, which Python reports as "permission denied"


def reason(error: OSError) -> str:
    if getattr(error, "winerror", None) in _SHARING_ERRORS:
        return "it is open in another program"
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


def read_bytes(path: Path, megabytes: int) -> bytes:
    """The file's content, unpacked if it is a gzip, bzip2 or xz file. The limit holds for both."""
    check_readable(path, megabytes)
    with path.open("rb") as file:
        start = file.read(6)
        opener = next((opener for mark, opener in _PACKINGS if start.startswith(mark)), None)
        if opener is gzip.open and file.seek(0, os.SEEK_END) > 18:  # it ends in its unpacked size
            file.seek(-4, os.SEEK_END)
            if (
                stated := int.from_bytes(file.read(4), "little")
            ) < 1100 * file.tell():  # else it is cut short
                check_unpacked(stated, megabytes)
        file.seek(0)
        if opener is None:
            return file.read()
        pieces = []
        try:
            with opener(file) as unpacked:
                while piece := unpacked.read(2**24):
                    pieces.append(piece)
                    check_unpacked(2**24 * (len(pieces) - 1) + len(piece), megabytes)
        except (OSError, EOFError, zlib.error, lzma.LZMAError):
            raise InputError("it cannot be unpacked; the file is damaged or cut short") from None
    return b"".join(pieces)


def check_unpacked(size: int, megabytes: int) -> None:
    if size > megabytes * 10**6:
        raise InputError(f"unpacked, it has more than {megabytes:,} MB, which is the limit")


def as_utf8_or_legacy(data: bytes) -> bytes:
    """Text with plain line ends and no byte order mark. UTF-16 and UTF-32 become UTF-8; a code page stays."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    if not encoding and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding:
        data = data.decode(encoding, errors="replace").encode()
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    if data[-1:] in (b"\x1a", b"\0"):
        data = data.rstrip(b"\x1a\0")
    if b"\0" in data:
        raise InputError("this is not a text file")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def decoded(data: bytes) -> tuple[str, bool]:
    """The text, and whether it had to be taken as Western Windows text (cp1252), which its bytes cannot prove."""
    try:
        return data.decode(), False
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace"), True


def read_text(path: Path, megabytes: int) -> tuple[str, bool]:
    """As `decoded` gives it."""
    return decoded(as_utf8_or_legacy(read_bytes(path, megabytes)))
