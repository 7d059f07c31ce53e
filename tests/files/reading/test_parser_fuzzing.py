"""Whatever a cell or file holds, it is read right or refused with a message."""

import csv
import io
import math
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from promotool.domain.errors import InputError
from promotool.domain.progress import SILENT
from promotool.domain.schema import KINDS, PRODUCTS
from promotool.domain.weeks import week_of
from promotool.files.reading import Pasted, ReadOptions, parse_number, parse_week, read
from promotool.files.reading.formats.delimited import open_text

fuzz = settings(
    max_examples=150,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

HEADERS = "retailer sku week units price baseline start end promo_id status price_off tv year"
HEADERS = [*HEADERS.split(), "Key figure", "value", "2026-W02", "wk 3", "regular_price", "row", ""]
CELLS = "A a 1 01 0 -3 0.5 1,234 2,5 25% 2026 53 2026-01-05 2026-01-06 5/1/26 19/01/2026 2026-W53"
CELLS = [*CELLS.split(), "Total", "yes", "Draft", "units", "price", "#N/A", "-", "x y", "", ""]


@pytest.mark.parametrize(
    ("text", "decimal", "number"),
    [
        ("1.234,5", ",", 1234.5),
        ("1\u202f234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("12,34,567", ".", 1234567),
        ("(1,200)", ".", -1200),
        ("−5", ".", -5),
        ("-€ 5", ".", -5),
        ("$(5.00)", ".", -5),
        ("5,- EUR", ",", 5),
        (" 25 %", ".", 25),
        (",5", ",", 0.5),
        ("1,5E+03", ",", 1500),
        ("\uff11\uff12", ".", 12),
    ],
)
def test_numbers(text, decimal, number):
    assert parse_number(text, decimal) == number


@pytest.mark.parametrize(
    "text", ["", "2,5", "1,23,4", "12 34", "1.2.3", "--5", "1_000", "nan", "1e999", "120¹", "5k"]
)
def test_not_numbers(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text, ".")


@pytest.mark.parametrize("text", ["", "5", "2025-W53", "2026.1", "01/02/2026", "Jan 2026"])
def test_not_weeks(text):
    with pytest.raises(InputError):
        parse_week(text)


@fuzz
@given(
    st.integers(-(10**12), 10**12),
    st.sampled_from([",.", ".,", " ,", "\u00a0,", "'."]),
    st.sampled_from(["{sign}{size}", "{size}{sign}", "€ {sign}{size}", "{sign}{size} kr"]),
)
def test_a_written_number_reads_back(cents, marks, shape):
    size = f"{abs(cents) / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(shape.format(sign="-" * (cents < 0), size=size), marks[1]) == cents / 100


@fuzz
@given(
    st.dates(date(1971, 1, 1), date(2068, 12, 31)),
    st.sampled_from(
        [
            *("%Y-%m-%d", "%Y%m%d", "%Y/%m/%d 00:00", "%d %b %Y", "%d-%b-%y", "%A, %B %d, %Y"),
            *("%G-W%V", "%GW%V", "%G%V", "%V.%G", "KW %V/%G", "Week %V, %G"),
        ]
    ),
)
def test_a_written_week_reads_back(day, pattern):
    assert parse_week(day.strftime(pattern)) == week_of(day)


@fuzz
@given(st.text() | st.text("0123456789.,-/ eW%€()"), st.sampled_from(".,"))
def test_any_cell_is_parsed_or_refused(text, decimal):
    with suppress(InputError):
        assert math.isfinite(parse_number(text, decimal))
    with suppress(InputError):
        parse_week(text)


@fuzz
@given(st.text('a1 ,"\r\n', max_size=30))
@example('"')
def test_the_fast_way_splits_text_as_the_csv_module_does(body):
    try:
        columns = open_text(f"sep=,\nh,h\n{body}".encode(), len).body(1, (), SILENT)
    except InputError:
        return
    rows = zip(*(cells.by_row() for cells in columns), strict=True)
    records = csv.reader(io.StringIO(body, newline=""), skipinitialspace=True)

    def filled(rows):
        return {(r, c): cell for r, row in enumerate(rows) for c, cell in enumerate(row) if cell}

    assert filled(rows) == filled(records)


@fuzz
@given(st.binary(max_size=40), st.sampled_from([b"", b"sku,brand\n", b"\xff\xfe", b"PK\x03\x04"]))
def test_any_bytes_are_read_or_refused(read_text, data, start):
    with suppress(InputError):
        read_text(start + data, PRODUCTS).check()


@fuzz
@given(
    st.sampled_from(list(KINDS)),
    st.sampled_from(["week,units", "start", "2026-W01", "Key figure,2026-W01"]),
    st.lists(st.sampled_from(HEADERS), max_size=3),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=7), max_size=5),
    st.sampled_from([{}, {"year": 2026, "decimal": ".", "date_order": "dmy", "percent": "points"}]),
)
def test_any_table_gives_unique_keys_or_a_message(name, layout, headers, rows, options):
    kind = KINDS[name]
    table = [
        ["retailer", "sku", *layout.split(","), *headers],
        ["A", "1", "2026-01-05", "1"],
        *rows,
    ]
    reading = read(Pasted("\n".join(map("\t".join, table))), kind, ReadOptions(**options))
    if not reading.blockers:
        key = [name for name in (*kind.key, "start", "end", "retailer") if name in reading.rows]
        assert not reading.rows.duplicated(key).any()
        assert not reading.rows[[c.name for c in kind.columns if c.required]].isna().any(axis=None)
        assert not {problem.row for problem in reading.problems} & set(reading.rows["row"])
