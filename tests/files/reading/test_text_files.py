"""A text file gives the same rows as its clean twin, or says what is in doubt."""

import pytest

from promotool.domain.errors import CancelledError, FileError, InputError
from promotool.domain.progress import Progress
from promotool.domain.schema import KINDS, PRODUCTS, SALES, SHIPMENTS
from promotool.files.reading import IGNORE, Pasted, ReadOptions, limits, read, write_template
from promotool.files.reading.formats import delimited

HEADER = "retailer,sku,week,units,price\n"
FIRST = "Müller,0001,2026-01-05,1290,3.5\n"
SECOND = "Jumbo,A7,2026-01-19,-12,12.25\n"
CLEAN = HEADER + FIRST + SECOND
ROWS = [["Müller", "0001", 2923, 1290, 3.5], ["Jumbo", "A7", 2925, -12, 12.25]]

TWINS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "combining accent": CLEAN.replace("ü", "u\u0308"),
    "continental": CLEAN.replace(",", ";").replace(".", ",").replace("1290", "1.290"),
    "separator line": "sep=|\r\n" + CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " , "),
    "thousands": CLEAN.replace("1290", '"1,290"'),
    "SAP minus": CLEAN.replace("-12", "12-"),
    "currency": CLEAN.replace("3.5", "€ 3.50"),
    "titles": 'Sales; by "week"\n"two\nlines"\n\n' + CLEAN,
    "margins": "".join(f",,{line},,\n" for line in CLEAN.splitlines()),
    "empty rows": HEADER + "\n" + FIRST + ",,,,\n" + SECOND + "\n\n",
    "total": CLEAN + "Total,,,1278,\n",
    "subtotal": HEADER + FIRST + "Müller Total,,,1290,\n" + SECOND,
    "total of SKUs": CLEAN + "Jumbo,Total,2026-01-19,-12,\n",
    "total of retailers": CLEAN + "Total,A7,2026-01-19,1278,\n",
    "remark": CLEAN + "\nSource: data warehouse\n",
    "units row": HEADER + ",,,pcs,EUR\n" + FIRST + SECOND,
    "two files joined": HEADER + FIRST + HEADER + SECOND,
    "repeated row": CLEAN + FIRST,
    "synonyms": "CUSTOMER,Material No.,Week starting,Qty (pcs),Price (€)\n" + FIRST + SECOND,
    "pandas index": "," + HEADER + "0," + FIRST + "1," + SECOND,
    "code as formula": CLEAN.replace("0001", '="0001"'),
}


def values(reading):
    reading.check()
    return reading.rows.drop(columns="row").to_numpy().tolist()


@pytest.mark.parametrize("twin", TWINS)
def test_a_twin_gives_the_same_rows(read_text, twin):
    assert values(read_text(TWINS[twin])) == ROWS


def test_pasted_text_is_read_like_a_file():
    assert values(read(Pasted(CLEAN.replace(",", "\t")), SALES)) == ROWS


def test_rows_are_numbered_as_in_excel(read_text):
    reading = read_text('"Two\nlines"\n\n' + HEADER + FIRST + "\nA,1,2026-01-05,many,\n" + SECOND)
    assert reading.rows["row"].tolist() == [4, 7]
    with pytest.raises(InputError, match=r'(?s)file\.csv.*Row 6, units: "many" is not a number'):
        reading.check()
    reading.check(skip_bad_rows=True)


def test_skipping_cannot_leave_nothing(read_text):
    with pytest.raises(InputError, match="Row 2"):
        read_text(HEADER + "A,1,soon,1,1\n").check(skip_bad_rows=True)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("A,7,2026-01-05,,1", "no value"),
        (",7,2026-01-05,1,1", "no value"),
        ("A,7,2026-01-05,-,1", "dash"),
        ("A,7,2026-01-05,1,-1", "below 0"),
        ("A,7,2026-01-05,inf,1", "above"),
        ("A,7,2026-01-05,€5,1", "money"),
        ("A,7,2026-01-05,5%,1", "percentage"),
        ("A,7,2026-01-05,1,2,49", "more cells than headers"),
        ("A,7,2025-W53,1,1", "2025 has no week 53"),
        ("A,7,2026-02-30,1,1", "not a date"),
        ("A,8.71E+12,2026-01-05,1,1", "Excel has rounded"),
        ("A,#N/A,2026-01-05,1,1", "Excel error"),
        ("A,1,2026-01-05,1,1", "lost its zeros"),
    ],
)
def test_a_bad_row_is_listed_and_left_out(read_text, line, cause):
    reading = read_text(CLEAN + line)
    (problem,) = reading.problems
    assert (problem.row, cause in problem.cause) == (4, True)
    assert reading.rows["row"].tolist() == [2, 3]


@pytest.mark.parametrize("extra", [",9", ",,9", ",,,,9"])
@pytest.mark.parametrize("place", [199, 200, 201])
def test_a_long_row_is_caught_wherever_a_chunk_begins(read_text, monkeypatch, place, extra):
    monkeypatch.setattr(delimited, "_CHUNK_CELLS", 600)
    lines = [f"A,S{row},2026-01-05,1,2" + extra * (row == place) for row in range(300)]
    reading = read_text(HEADER + "\n".join(lines))
    assert [problem.row for problem in reading.problems] == [place + 2]
    assert len(reading.rows) == 299


def test_a_stray_quote_cannot_swallow_rows(read_text):
    with pytest.raises(InputError, match="Row 2 has a quote"):
        read_text('sku,description\nA,"Big\nB,Small\nC,"Other"\n', PRODUCTS)
    assert len(read_text('sku,description\nA,"Big\nred, round"\nB,"12" pan\n', PRODUCTS).rows) == 2


@pytest.mark.parametrize(
    ("name", "encoding"), [("Пятёрочка", "cp1251"), ("Łódź", "cp1250"), ("Čokoláda", "cp1250")]
)
def test_another_code_page_is_asked_for(read_text, name, encoding):
    data = CLEAN.replace("Müller", name).encode(encoding)
    assert "--encoding" in read_text(data).blockers[0]
    assert values(read_text(data, encoding=encoding))[0][0] == name


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        (FIRST + SECOND, "no retailer column"),
        ("retailer,sku,week,Volume (EUR)\nA,1,2026-01-05,1", '--column "HEADER=units"'),
        ("retailer,sku,week,Units (000)\nA,1,2026-01-05,1", "no units column"),
        ("retailer,sku,week,units,Units\nA,1,2026-01-05,1,2", "could each be"),
        ("retailer,sku,week,qty,quantity\nA,1,2026-01-05,1,2", '--column "qty=units"'),
        ((HEADER + "Café,1,2026-01-05,1,1\n").encode() + FIRST.encode("cp1252"), "Some text"),
    ],
)
def test_what_stops_an_import_is_named(read_text, text, cause):
    with pytest.raises(InputError) as error:
        read_text(text).check(skip_bad_rows=True)
    assert cause in str(error.value)


def test_the_mapping_can_be_chosen(read_text):
    text = "retailer,EAN,Material,week,qty,Sold\nA,87,M1,2026-01-05,1,2"
    assert values(read_text(text)) == [["A", "M1", 2923, 1]]
    reading = read_text(text, mapping={"ean": "sku", "Sold": "units"})
    assert values(reading) == [["A", "87", 2923, 2]]
    assert reading.mapping["qty"] == IGNORE
    assert reading.preview == [["A", "87", "M1", "2026-01-05", "1", "2"]]
    assert "cannot be read as" in read_text(text, mapping={"Sold": "colour"}).blockers[0]


def test_a_first_row_of_data_is_not_taken_for_headers(read_text):
    mapping = {"Müller": "retailer", "0001": "sku", "2026-01-05": "week", "1290": "units"}
    assert "Row 1 holds data" in read_text(FIRST + SECOND, mapping=mapping).blockers[0]


def test_shipments_need_units_or_a_baseline(read_text):
    reading = read_text("retailer,sku,week,baseline\nA,1,2026-W02,5\nA,1,2026-W03,", SHIPMENTS)
    assert list(reading.rows) == ["row", "retailer", "sku", "week", "baseline"]
    assert [problem.row for problem in reading.problems] == [3]


def test_a_retailer_may_be_called_total(read_text):
    assert len(values(read_text(CLEAN + "Total,A7,2026-01-19,40,\n"))) == 3


def test_files_that_cannot_be_opened(read_text, tmp_path):
    with pytest.raises(FileError, match="does not exist"):
        read(tmp_path / "none.csv", SALES)
    with pytest.raises(InputError, match="not a text file"):
        read_text(bytes(range(256)))
    with pytest.raises(InputError, match="web page"):
        read_text("<html><table></table></html>")
    with pytest.raises(InputError, match="not an encoding"):
        read_text(CLEAN, encoding="zip")


def test_limits(read_text, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="2,000 columns"):
        read_text("a," * 3000)
    monkeypatch.setattr(limits, "MOST_ROWS", 1)
    with pytest.raises(InputError, match="more than 1 rows"):
        read_text(CLEAN)
    monkeypatch.setattr(limits, "MOST_BYTES", 10)
    with pytest.raises(InputError, match="limit"):
        read_text(CLEAN)


def test_many_bad_rows_are_counted_but_not_all_listed(read_text):
    reading = read_text(HEADER + "A,1,soon,1,1\n" * 1500)
    assert (len(reading.problems), reading.bad_rows) == (1000, 1500)


def test_progress_rises_and_can_cancel():
    seen = []
    read(Pasted(CLEAN), SALES, progress=Progress(lambda done, _: seen.append(done)))
    assert seen == sorted(seen)
    assert seen[-1] == 1

    def cancel(done, _):
        if done > 0.5:
            raise CancelledError

    with pytest.raises(CancelledError):
        read(Pasted(CLEAN), SALES, progress=Progress(cancel))


def test_an_unknown_answer_is_refused():
    with pytest.raises(InputError, match="--date-order"):
        ReadOptions(date_order="dym")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_template_has_every_column(tmp_path, kind, suffix):
    write_template(kind, tmp_path / f"template{suffix}")
    reading = read(tmp_path / f"template{suffix}", kind)
    assert list(reading.mapping.values()) == [column.name for column in kind.columns]
