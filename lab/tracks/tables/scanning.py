"""One compiled pass over a table's bytes. It reads plain numbers, and numbers every other cell by its text."""

import numpy as np
from numba import int32, uint64
from numba.typed import Dict

from ....models.core.frame import Array
from ....models.numerics.jit import helper, kernel

_TENS = 10.0 ** np.arange(23)  # all exact
_NEWLINE, _SPACE, _TAB, _QUOTE, _COMMA, _PLUS, _MINUS = b'\n \t",+-'
_ZERO, _NINE, _HASH, _PERCENT, _SLASH, _STAR, _TICK = b"09#%/*`"
_SEED, _PRIME = np.uint64(14695981039346656037), np.uint64(1099511628211)


def word_hashes(words: list[str]) -> Array:
    hashes = []
    for word in words:
        value = int(_SEED)
        for byte in word.encode():
            value = (value ^ byte) * int(_PRIME) % 2**64
        hashes.append(value)
    return np.array(hashes, np.uint64)


@helper
def _product_error(a: float, b: float) -> float:
    """a b less its rounded value, exactly, by Dekker's splitting."""
    big_a, big_b = 134217729.0 * a, 134217729.0 * b
    high_a, high_b = big_a - (big_a - a), big_b - (big_b - b)
    low_a, low_b = a - high_a, b - high_b
    return ((high_a * high_b - a * b) + high_a * low_b + low_a * high_b) + low_a * low_b


@helper
def _number(data: Array, at: int, end: int, mark: int) -> float:
    """The value of a plain decimal number, or NaN. Seventeen digits come back to the bits that wrote them."""
    sign = -1.0 if data[at] == _MINUS else 1.0
    at += data[at] == _MINUS or data[at] == _PLUS
    digits, count, power, fraction = 0, 0, 0, False
    while at < end and (_ZERO <= data[at] <= _NINE or (data[at] == mark and not fraction)):
        if data[at] == mark:
            fraction = True
        elif digits < 10**17:
            digits, count, power = 10 * digits + (data[at] - _ZERO), count + 1, power - fraction
        else:
            power += not fraction
        at += 1
    if at + 1 < end and data[at] | 32 == 101:  # an exponent
        way = -1 if data[at + 1] == _MINUS else 1
        at, exponent = at + 1 + (data[at + 1] == _MINUS or data[at + 1] == _PLUS), 0
        count *= at < end
        while at < end and _ZERO <= data[at] <= _NINE and exponent < 1000:
            exponent, at = 10 * exponent + (data[at] - _ZERO), at + 1
        power += way * exponent
    if at < end or not count or abs(power) > 22:
        return np.nan
    high, ten = float(digits), _TENS[abs(power)]
    low = float(digits - int(high))
    if power >= 0:
        return sign * (high * ten + (_product_error(high, ten) + low * ten))
    share = high / ten
    return sign * (
        share + (((high - share * ten) - _product_error(share, ten)) + low) / ten if low else share
    )


@helper
def _is_blank(byte: int, separator: int) -> bool:
    return byte == _SPACE or (byte == _TAB and separator != _TAB)


@helper
def _holds_data(data: Array, at: int, separator: int, totals: Array) -> bool:
    """False for an empty line, a comment, and a spreadsheet's line of totals."""
    start = at
    while data[at] == separator or data[at] == _QUOTE or data[at] == _SPACE or data[at] == _TAB:
        at += 1
    first = data[at]
    if _ZERO <= first <= _NINE:
        return True
    if first in (_HASH, _PERCENT, _STAR, _TICK, _SLASH):
        for before in range(start, at):  # noqa: SIM110 (numba has no generator expressions)
            if data[before] == separator and separator != _SPACE:
                return True
        return False
    word = _SEED
    while 97 <= data[at] | 32 <= 122:
        word, at = (word ^ np.uint64(data[at] | 32)) * _PRIME, at + 1
    for total in totals:
        if word == total and not (_ZERO <= data[at] <= _NINE or data[at] == 95):
            return False
    return first != _NEWLINE


@kernel
def scan(
    data: Array, line: int, rows: int, separator: int, mark: int, slots: Array, as_text: Array, totals: Array
) -> tuple:
    """Read at most `rows` lines, of which the first is number `line`. `data` must end in a newline.

    `slots` gives each column's row in the results, or -1. A cell gets a value, or else a code above 0, whose
    text lies at `spans[code - 1]`. Each line also gets its number, its cells, and those up to the last filled.
    """
    values, codes = np.full((len(as_text), rows), np.nan), np.zeros((len(as_text), rows), np.int32)
    lines, cells, filled = np.empty(rows, np.int32), np.empty(rows, np.int32), np.zeros(rows, np.int32)
    known, spans = Dict.empty(uint64, int32), [(line, line) for _ in range(0)]
    at = row = 0
    while at < len(data):
        if _holds_data(data, at, separator, totals):
            column = 0
            while True:
                while _is_blank(data[at], separator):
                    at += 1
                if separator == _SPACE and data[at] == _NEWLINE:
                    break
                start = at
                if data[at] == _QUOTE:
                    start = at = at + 1
                    while data[at] != _NEWLINE and (data[at] != _QUOTE or data[at + 1] == _QUOTE):
                        at += 1 + (data[at] == _QUOTE)
                    end = at
                else:
                    end = -1
                while (
                    data[at] != separator
                    and data[at] != _NEWLINE
                    and not (separator == _SPACE and data[at] == _TAB)
                ):
                    at += 1
                end = at if end < 0 else end
                while end > start and (data[end - 1] == _SPACE or data[end - 1] == _TAB):
                    end -= 1
                column += 1
                if end > start:
                    filled[row] = column
                    slot = slots[column - 1] if column <= len(slots) else -1
                    if slot >= 0:
                        value = np.nan if as_text[slot] else _number(data, start, end, mark)
                        values[slot, row] = value
                        if value != value:
                            word = _SEED
                            for k in range(start, end):
                                word = (word ^ np.uint64(data[k])) * _PRIME
                            if word not in known:
                                spans.append((start, end))
                                known[word] = np.int32(len(spans))
                            codes[slot, row] = known[word]
                if data[at] == _NEWLINE:
                    break
                at += 1
            lines[row], cells[row] = line, column
            row += 1
        while data[at] != _NEWLINE:
            at += 1
        at, line = at + 1, line + 1
    return values[:, :row], codes[:, :row], lines[:row], cells[:row], filled[:row], spans
