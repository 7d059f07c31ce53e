"""xlsb and ods workbooks, written here record by record."""

import struct
from zipfile import ZipFile

import pytest

from promotool.domain.errors import InputError
from promotool.domain.schema import SALES
from promotool.files.reading import read

ROWS = [["retailer", "sku", "week", "units"], ["Café", "0001", "2026-W02", 12.5]]


def zipped(path, members):
    with ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def ods(path, far=0):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p>'
        return f'<table:table-cell office:value-type="float" office:value="{value}">'

    rows = ["".join(f"{cell(value)}</table:table-cell>" for value in row) for row in ROWS]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    # Calc pads a sheet with empty rows, which reach nowhere unless a value follows them.
    gap = '<table:table-cell table:number-columns-repeated="1000"/>'
    body += f'<table:table-row table:number-rows-repeated="900000">{gap}</table:table-row>'
    body += f"<table:table-row>{gap}{cell(1)}</table:table-cell></table:table-row>" * far
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="S">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(path, {"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def xlsb(path, far=0):
    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    extent = struct.pack("<4I", 0, 1 + 900_000 * far, 0, 3 + 1000 * far)
    sheet = record(129) + record(148, extent) + record(145)
    for number, row in enumerate(ROWS):
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        for column, value in enumerate(row):
            head = struct.pack("<II", column, 0)
            is_text = isinstance(value, str)
            sheet += (
                record(6, head + text(value))
                if is_text
                else record(5, head + struct.pack("<d", value))
            )
    book = record(131) + record(143) + record(156, bytes(8) + text("rId1") + text("S"))
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    root = (
        '<Relationships><Relationship Id="r" Target="xl/workbook.bin" Type="http://schemas.'
        'openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>'
    )
    members = {
        "_rels/.rels": root,
        "xl/workbook.bin": book + record(144) + record(157) + record(132),
        "xl/_rels/workbook.bin.rels": link,
        "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
    }
    return zipped(path, members)


@pytest.mark.parametrize("write", [ods, xlsb])
def test_it_is_read(write, tmp_path):
    rows = read(write(tmp_path / "book"), SALES).rows
    assert rows.to_numpy().tolist() == [[2, "Café", "0001", 2923, 12.5]]


@pytest.mark.parametrize("write", [ods, xlsb])
def test_a_cell_far_from_the_table_is_refused_before_it_takes_the_memory(write, tmp_path):
    with pytest.raises(InputError, match="far from the table"):
        read(write(tmp_path / "book", far=1), SALES)
