"""Export profiles, and the files that they give."""

import json
from dataclasses import replace

import pandas as pd
import pytest

from promotool.domain.errors import InputError
from promotool.files.erp import (
    ExportColumn,
    ExportProfile,
    as_clipboard_text,
    lay_out,
    presets,
    profile_from_template,
    write,
)

DEFAULT = presets()[0]
BY_NAME = {preset.name: preset for preset in presets()}
ROWS = pd.DataFrame(
    [
        ["Jumbo", "0001", "-20% pack", 2974, 5],
        ["Żabka", "0001", "-20% pack", 2974, 7],
        ["Jumbo", "0002", None, 2976, 1200],
    ],
    columns=["retailer", "sku", "description", "week", "quantity"],
)


def lines(profile, rows=ROWS, codes=None):
    text = as_clipboard_text(lay_out(rows, profile, codes or {}))
    return text.replace("\t", "|").splitlines()


def test_the_default_file(tmp_path):
    write(lay_out(ROWS, DEFAULT, {}), DEFAULT, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes().decode() == (
        "retailer,sku,week,quantity\r\nJumbo,0001,2026-12-28,5\r\n"
        "Jumbo,0002,2027-01-11,1200\r\nŻabka,0001,2026-12-28,7\r\n"
    )


def test_retailers_that_share_a_code_are_summed():
    assert lines(DEFAULT, codes={"Jumbo": "C1", "Żabka": "C1"})[1] == "C1|0001|2026-12-28|12"


def test_a_profile_without_retailers_sums_them_and_may_write_zero_weeks():
    table = lay_out(ROWS, replace(BY_NAME["Business Central"], fill_weeks=True), {})
    assert table["Forecast Quantity"].tolist() == [12, 0, 0, 0, 0, 1200]


def test_weeks_across_with_a_constant_and_a_description():
    columns = (
        ExportColumn("Item", "sku"),
        ExportColumn("Text", "description"),
        ExportColumn("Site", constant="010"),
    )
    profile = ExportProfile("across", columns, weeks_across=True, date_pattern="%G-W%V")
    assert lines(profile) == [
        "Item|Text|Site|2026-W53|2027-W01|2027-W02",
        "0001|'-20% pack|010|12|0|0",
        "0002||010|0|0|1200",
    ]


@pytest.mark.parametrize("preset", presets(), ids=BY_NAME)
def test_a_preset_survives_storage_and_is_recognised_in_its_own_file(preset, tmp_path):
    assert ExportProfile.from_dict(json.loads(json.dumps(preset.to_dict()))) == preset
    assert preset.caveat or preset is DEFAULT
    assert lay_out(ROWS[:0], preset, {}).empty
    path = tmp_path / ("out.xlsx" if preset.workbook else "out.csv")
    write(lay_out(ROWS, preset, {}), preset, path)
    proposed = profile_from_template(path)
    assert (proposed.columns, proposed.workbook) == (preset.columns, preset.workbook)


def test_a_template_gives_its_format_and_constants(tmp_path):
    path = tmp_path / "SAP.csv"
    path.write_text("Material;Plant;Date;Planned qty\n7;0100;19.01.2026;4\n", "utf-8-sig")
    profile = profile_from_template(path)
    assert (profile.name, profile.separator, profile.encoding) == ("SAP", ";", "utf-8-sig")
    assert lines(profile)[1] == "0001|0100|28.12.2026|12"
    path.write_text("Material,W05 2026,W06 2026\n")
    assert lines(profile_from_template(path))[0] == "Material|W53 2026|W01 2027|W02 2027"


@pytest.mark.parametrize("key", ["=1+1", "+A", "-5", "@x"])
def test_a_key_like_a_formula_is_refused(key):
    with pytest.raises(InputError, match="formula") as error:
        lines(DEFAULT, ROWS.assign(sku=key))
    assert key in str(error.value)
    with pytest.raises(InputError, match="formula"):
        lines(DEFAULT, codes={"Jumbo": key})


def test_a_character_that_the_encoding_lacks_is_named(tmp_path):
    profile = replace(DEFAULT, encoding="cp1252")
    with pytest.raises(InputError, match=r'"Żabka".*"Ż"'):
        write(lay_out(ROWS, profile, {}), profile, tmp_path / "out.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"columns": DEFAULT.columns[:3]}, "must hold the Quantity"),
        ({"columns": (*DEFAULT.columns, ExportColumn("sku"))}, "Two columns"),
        ({"columns": (*DEFAULT.columns, ExportColumn("x", "colour"))}, "unknown field"),
        ({"decimal": ","}, "must differ"),
        ({"separator": "ab"}, "one character"),
        ({"encoding": "klingon"}, "not an encoding"),
        ({"date_pattern": "%Y-W%V"}, "date pattern"),
        ({"date_pattern": "%Y-%m"}, "date pattern"),
    ],
)
def test_an_unusable_profile_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        replace(DEFAULT, **change).validate()


@pytest.mark.parametrize("change", [{"columns": 3}, {"colour": "red"}, {"uplift": "no"}])
def test_a_damaged_profile_is_refused(change):
    with pytest.raises(InputError, match="export profile"):
        ExportProfile.from_dict(DEFAULT.to_dict() | change)


@pytest.mark.parametrize(
    ("dates", "period"),
    [(("2026-02-01", "2026-03-01"), "months"), (("2026-06-01", "2026-06-08"), "weeks")],
)
def test_an_earlier_upload_shows_the_period_and_the_columns_that_stay_empty(
    tmp_path, dates, period
):
    rows = "".join(f"7,,{day},5,\n" for day in dates)
    (tmp_path / "upload.csv").write_text("item,location,startdate,forecastoverride,note\n" + rows)
    proposed = profile_from_template(tmp_path / "upload.csv")
    assert (proposed.period, proposed.columns[-1].field) == (period, "nothing")
    assert proposed.unfilled.startswith('Fill in "location", or')


def test_a_week_in_two_months_is_shared_by_days_and_keeps_its_total():
    rows = ROWS.iloc[:1].assign(quantity=100)  # 28 December to 3 January
    assert lines(replace(DEFAULT, period="months"), rows)[1:] == [
        "Jumbo|0001|2026-12-01|57",
        "Jumbo|0001|2027-01-01|43",
    ]
