"""Our parsers of numbers and dates, against Python's."""

from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from swarmscope.lab.tracks.tables.dates import parse_moments
from swarmscope.lab.tracks.tables.table import Table
from swarmscope.models.core.errors import InputError


@given(
    st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=20),
    st.sampled_from(["{!r}", "{:.2f}", "{:.9f}", "{:.17g}", "{:+.5E}", "{:.25f}"]),
)
def test_the_scanner_gives_the_floats_that_python_does(values, style):
    cells = [style.format(value) for value in values]
    table = Table("".join(f"1,0.5,{cell}\n" for cell in cells).encode())
    assert table.read(0, {1: "x", 2: "y"}).numbers[2].tolist() == list(map(float, cells))


@given(st.text(alphabet='0123456789.,;e-+ \t\n"#nax', max_size=80))
def test_any_text_gives_numbers_or_a_message(text):
    try:
        found = Table(f"1,2,3\n{text}".encode()).read(0, {0: "id", 2: "x"}, [1])
    except InputError as error:
        assert str(error)
    else:
        assert len(found.numbers[0]) == len(found.numbers[2]) == len(found.lines) <= text.count("\n") + 2


@given(
    st.datetimes(datetime(1971, 1, 1), datetime(2060, 1, 1)),
    st.sampled_from(
        [
            ("%Y-%m-%d %H:%M:%S.000", ""),
            ("%Y-%m-%dT%H:%M:%SZ", ""),
            ("%Y/%m/%d %H:%M:%S UTC", ""),
            ("%d %b %Y %H:%M:%S", ""),
            ("%B %d, %Y %I:%M:%S %p", ""),
            ("%a, %d %b %Y %H:%M:%S +0000", ""),
            ("%d-%b-%y %H:%M:%S", ""),
            ("%d.%m.%Y %H:%M:%S", "dmy"),
            ("%m/%d/%y %I:%M:%S %p", "mdy"),
        ]
    ),
)
def test_dates_as_people_write_them(first, style):
    moments = [first.replace(microsecond=0, tzinfo=UTC) + timedelta(hours=13 * n) for n in range(4)]
    seconds, _ = parse_moments([moment.strftime(style[0]) for moment in moments], range(4), style[1])
    assert seconds.tolist() == [moment.timestamp() for moment in moments]


def test_day_and_month_are_asked_for_only_where_they_matter():
    assert parse_moments(["03/04/2031 10:00:00", "03/04/2031 10:00:05"], [1, 2])[0] @ [-1, 1] == 5
    assert parse_moments(["12/04/2031 23:59:58", "13/04/2031 00:00:03"], [1, 2])[0] @ [-1, 1] == 5
    with pytest.raises(InputError, match="--dates dmy or --dates mdy"):
        parse_moments(["03/04/2031 23:59:58", "04/04/2031 00:00:03"], [1, 2])


def test_a_quoted_remark_may_hold_line_breaks_but_a_stray_quote_swallows_no_rows():
    text = 'id,t,x,remark,y\n1,0,2,"first\n9,9,9 ""second""",5\n1,1,3,"stray,6\n1,2,4,"fine",7\n'
    found = Table(text.encode()).read(1, {2: "x"}, [3])
    assert found.numbers[2].tolist() == [2, 3, 4] and found.lines.tolist() == [2, 4, 5]


def test_a_column_with_another_decimal_mark_is_not_read_as_thousands():
    with pytest.raises(InputError, match="line 1: y is '67.000', which may be a fraction"):
        Table(b"1;0,5;67.000\n1;0,6;67.125\n").read(0, {1: "x", 2: "y"})
