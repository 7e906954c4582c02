"""One compiled pass over a table's bytes. It reads plain numbers, and numbers every other cell by its text."""

import numpy as np
from numba import int32, uint64
from numba.typed import Dict

from ....models.core.frame import Array
from ....models.numerics.jit import helper, kernel

_TENS = 10.0 ** np.arange(23)  # all exact
_NEWLINE, _SPACE, _TAB, _QUOTE, _COMMA, _PLUS, _MINUS = b'\n \t",+-'
_ZERO, _NINE, _HASH, _PERCENT, _SLASH, _STAR, _TICK = b"09#%/*`"
_LONGEST_CELL, _RECENT = 4000, 2**14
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


@helper
def _short_number(data: Array, at: int, mark: int) -> tuple[float, int]:
    """The usual cell in one pass: its value and its end. Up to 15 digits, one division is exact."""
    negative = data[uint64(at)] == _MINUS
    at += negative
    first, digits, point = at, 0, -1
    while True:
        byte = data[uint64(at)]
        if _ZERO <= byte <= _NINE:
            digits = 10 * digits + (byte - _ZERO)
        elif byte == mark and point < 0 and at > first:
            point = at
        else:
            break
        at += 1
    if not 0 < at - first <= 15:
        return np.nan, at
    value = digits / _TENS[at - point - 1] if point >= 0 else float(digits)
    return -value if negative else value, at


@helper
def _closing_quote(data: Array, at: int, separator: int) -> int:
    """Where a quoted cell ends. It may hold line breaks, but one that is never closed ends with its line."""
    start, line_end = at, -1
    while at + 1 < len(data) and (line_end < 0 or at < start + _LONGEST_CELL):
        if data[at] == _QUOTE and data[at + 1] != _QUOTE:
            closes = line_end < 0 or data[at + 1] == separator or data[at + 1] == _NEWLINE
            return at if closes and (line_end < 0 or data[at - 1] != separator) else line_end
        if data[at] == _NEWLINE and line_end < 0:
            line_end = at
        at += 1 + (data[at] == _QUOTE)
    return line_end if line_end >= 0 else at


@kernel
def scan(
    data: Array, line: int, separator: int, mark: int, slots: Array, as_text: Array, totals: Array,
    values: Array, codes: Array, shapes: Array,
) -> tuple:  # fmt: skip
    """Read all lines, of which the first is number `line`. `data` must end in a newline.

    `slots` gives each column's row in `values` and `codes`, or -1. A cell gets a value, or else a code above 0,
    whose text lies at `spans[code - 1]`. `shapes` gets each row's line, its cells, and those up to the last
    filled. Returns the number of rows, and the spans.
    """
    known, spans = Dict.empty(uint64, int32), [(line, line) for _ in range(0)]
    recent, recent_codes = np.zeros(_RECENT, np.uint64), np.zeros(_RECENT, np.int32)  # far quicker to ask
    at = row = 0
    while at < len(data):
        if _holds_data(data, at, separator, totals):
            column, filled, shapes[0, row] = 0, 0, line
            while True:
                while _is_blank(data[uint64(at)], separator):
                    at += 1
                if separator == _SPACE and data[at] == _NEWLINE:
                    break
                slot, column = slots[column] if column < len(slots) else -1, column + 1
                value, start, end = np.nan, at, -1
                if slot >= 0 and not as_text[slot] and mark != separator:
                    value, at = _short_number(data, at, mark)
                if at == start and data[at] == _QUOTE:
                    start = at + 1
                    at = end = _closing_quote(data, start, separator)
                    for k in range(start, end):
                        line += data[k] == _NEWLINE
                byte = data[uint64(at)]
                while byte != separator and byte != _NEWLINE and not (separator == _SPACE and byte == _TAB):
                    value, at = np.nan, at + 1
                    byte = data[uint64(at)]
                end = at if end < 0 else end
                while value != value and end > start and (data[end - 1] == _SPACE or data[end - 1] == _TAB):
                    end -= 1
                filled = column if end > start else filled
                if slot >= 0 and not as_text[slot]:
                    value = _number(data, start, end, mark) if value != value and end > start else value
                    values[slot, row] = value
                if slot >= 0 and value != value and end > start:
                    word = _SEED
                    for k in range(start, end):
                        word = (word ^ np.uint64(data[uint64(k)])) * _PRIME
                    place = (word ^ word >> uint64(40)) % uint64(_RECENT)
                    if recent[place] != word:
                        if word not in known:
                            spans.append((start, end))
                            known[word] = np.int32(len(spans))
                        recent[place], recent_codes[place] = word, known[word]
                    codes[slot, row] = recent_codes[place]
                if byte == _NEWLINE:
                    break
                at += 1
            shapes[1, row], shapes[2, row] = column, filled
            row += 1
        while data[at] != _NEWLINE:
            at += 1
        at, line = at + 1, line + 1
    return row, spans


@kernel
def note_first_rows(codes: Array, first: Array) -> None:
    """Where each code first occurs. `first` comes filled with -1."""
    for row in range(len(codes)):
        if first[codes[row]] < 0:
            first[codes[row]] = row
