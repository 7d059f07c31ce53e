"""The command line, as scripts rely on it."""

import json
import re
import subprocess
import sys
from pathlib import Path

import click
import pandas as pd
import pytest
from flat_company import import_text, monday, query

from promotool.forecast import Backtest
from promotool.ui.cli import main
from promotool.ui.wording.backtest_text import as_tables


def test_forecast_has_every_series_and_week_and_changes_nothing(cli, flat_file):
    before, out = flat_file.read_bytes(), flat_file.with_name("out.csv")
    said = cli("forecast", flat_file, "--from", f"{monday(0):%G-W%V}", "--weeks", 4, "--out", out)
    rows = pd.read_csv(out, dtype={"sku": str}).set_index(["retailer", "sku", "week"])
    assert out.read_text().splitlines()[0] == (
        "retailer,sku,week,consumer_baseline,consumer,consumer_low,consumer_high,"
        "shipment_baseline,shipment,shipment_low,shipment_high,dp"
    )
    assert len(rows) == 2 * 2 * 4
    # P1 starts after the last week, but loads inside it.
    loading = rows.loc["North", "0001", str(monday(3))]
    assert loading["consumer"] == 100 < loading["shipment"] == loading["dp"]
    assert "starter model" in said.output
    assert flat_file.read_bytes() == before


def test_import_reports_what_is_new_and_replaces_known_keys(cli, flat_file):
    rows = f"retailer,sku,week,units\nNorth,0001,{monday(-1)},7\nEast,0009,{monday(-1)},8\n"
    said = import_text(cli, flat_file, "sales", rows).output
    assert "1 row added, 1 changed" in said
    assert "East" in said and "0009" in said
    stored = f"SELECT sku, units FROM sales WHERE week = '{monday(-1)}' AND units < 10 ORDER BY 1"
    assert query(flat_file, stored) == [("0001", 7), ("0009", 8)]


def test_a_column_that_a_file_lacks_keeps_its_values(cli, flat_file):
    for column, figure in (("units", 5), ("baseline", 6)):
        rows = f"retailer,sku,week,{column}\nNorth,0001,{monday(-1)},{figure}\n"
        import_text(cli, flat_file, "shipments", rows)
    for column in ("flavour", "colour"):
        import_text(cli, flat_file, "products", f"sku,{column}\n0001,brown\n")
    assert query(flat_file, "SELECT units, baseline FROM shipments") == [(5, 6)]
    ((brand, attributes),) = query(flat_file, "SELECT brand, attributes FROM products LIMIT 1")
    assert (brand, json.loads(attributes)) == ("Fizz", {"flavour": "brown", "colour": "brown"})


def test_lines_without_an_id_form_one_promotion_per_retailer_and_period(cli, tmp_path):
    file = tmp_path / "new.promo"
    rows = "retailer,sku,start\nA,1,2026-03-02\nA,2,2026-03-02\nB,1,2026-03-02\n"
    import_text(cli, file, "promotions", rows)
    assert "0 changed, 3 unchanged" in import_text(cli, file, "promotions", rows).output
    assert query(file, 'SELECT promo_id, "end", status FROM promotions') == [
        ("A 2026-03-02", "2026-03-08", "Final"),
        ("B 2026-03-02", "2026-03-08", "Final"),
    ]


def test_a_users_text_is_never_sql(cli, flat_file):
    name = "O'Neil'); DROP TABLE sales; --"
    rows = f"promo_id,retailer,sku,start,{name}\n{name},{name},0001,{monday(2)},yes\n"
    import_text(cli, flat_file, "promotions", rows)
    shipped = "".join(f"{name},0001,{monday(week)},50\n" for week in range(-8, 0))
    import_text(cli, flat_file, "shipments", f"retailer,sku,week,units\n{shipped}")
    cli("export", flat_file, "--out", flat_file.with_name("erp.csv"))
    assert query(flat_file, "SELECT count(*) FROM sales") == [(80,)]
    assert (name,) in query(flat_file, "SELECT retailer FROM report_exports")


def test_a_malformed_file_names_file_row_and_cause_and_changes_nothing(cli, flat_file):
    before = flat_file.read_bytes()
    rows = f"retailer,sku,week,units\nNorth,0001,{monday(-1)},7\nNorth,0002,{monday(-1)},lots\n"
    said = import_text(cli, flat_file, "sales", rows, fails=True).stderr
    assert re.search(r"sales\.csv.*Row 3.*lots", said, re.DOTALL)
    assert flat_file.read_bytes() == before
    import_text(cli, flat_file.with_name("new.promo"), "sales", rows, fails=True)
    assert not flat_file.with_name("new.promo").exists()
    assert "Row 3" in import_text(cli, flat_file, "sales", rows, "--skip-bad-rows").stderr
    assert query(flat_file, "SELECT count(*) FROM sales WHERE units = 7") == [(1,)]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("train {file} --model magic", "regression"),
        ("train {folder}/none.promo", "does not exist"),
        ("forecast {file} --from soon --weeks 4 --out {folder}/f.csv", "soon"),
        ("forecast {file} --from 2026-01-05 --weeks 0 --out {folder}/f.csv", "between 1 and"),
        ("export {file} --out {file}", "overwrite a promo file"),
        ("export {file} --out {folder}/missing/erp.csv", "does not exist"),
        ("export {file} --out {folder}/erp.csv --profile magic", "default"),
        ("backtest {file}", "weeks of history"),
        ("demo {file}", "already exists"),
    ],
)
def test_a_refused_command_says_why_and_changes_nothing(cli, flat_file, words, cause):
    before = flat_file.read_bytes()
    words = [word.format(file=flat_file, folder=flat_file.parent) for word in words.split()]
    assert cause in cli(*words, fails=True).stderr
    assert flat_file.read_bytes() == before
    assert list(flat_file.parent.iterdir()) == [flat_file]


def test_too_little_history_keeps_the_starter_model_and_says_so(cli, flat_file):
    assert "Starter model" in cli("train", flat_file).output


@pytest.mark.some_cases(0)
def test_backtest_compares_every_model(cli, trained_file):
    result = json.loads(cli("backtest", trained_file, "--json").output)
    overall = [r for r in result["results"] if (r["level"], r["by"]) == ("consumer", "all")]
    assert [row["model"] for row in overall] == ["best", "regression", "tree", "network", "svm"]
    assert all(0 < row["wape"] < 0.6 for row in overall)
    text = as_tables(Backtest(pd.DataFrame(result["results"]), result["method"]))
    assert "WAPE in percent by retailer" in text
    assert f"{100 * overall[0]['wape']:.1f}" in text


def test_commands_load_neither_qt_nor_the_training_libraries(flat_file):
    script = (
        "import sys; from promotool.ui.cli import main; main(standalone_mode=False); "
        "assert not {'PySide6', 'sklearn', 'statsmodels', 'scipy'} & set(sys.modules)"
    )
    words = ["export", flat_file, "--out", flat_file.with_name("erp.csv")]
    assert subprocess.run([sys.executable, "-c", script, *words]).returncode == 0


def test_the_first_screen_loads_neither_the_file_reader_nor_the_chart_library():
    script = (
        "import sys, promotool.ui.startup.application, promotool.ui.screens.this_week; "
        "assert not {'promotool.files.reading', 'pyqtgraph', 'scipy'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_every_command_and_option_is_documented():
    manual = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text("utf-8")
    for name, command in main.commands.items():
        assert f"promotool {name}" in manual
        for option in (param for param in command.params if isinstance(param, click.Option)):
            assert option.opts[0] in manual
