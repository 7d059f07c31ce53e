"""Excluded weeks as an import file."""

from flat_company import import_text, query

STORED = 'SELECT retailer, sku, start, "end", reason FROM exclusions ORDER BY start'


def test_a_blank_means_every_retailer_or_sku_and_each_row_is_logged(cli, flat_file):
    text = "Klant,Artikel,Van,Tot,Reden\nnorth,1,2025-W02,2025-W03,Leeg\nAlle,,2025-03-05,,\n"
    assert "new" not in import_text(cli, flat_file, "exclusions", text).output
    assert query(flat_file, STORED) == [
        ("North", "0001", "2025-01-06", "2025-01-19", "Leeg"),
        ("", "", "2025-03-05", None, None),
    ]
    assert query(flat_file, "SELECT count(*) FROM changes WHERE subject = 'exclusions'") == [(2,)]


def test_a_start_alone_is_enough_and_a_second_import_replaces(cli, flat_file):
    import_text(cli, flat_file, "exclusions", "start\n2025-01-06\n")
    said = import_text(cli, flat_file, "exclusions", "start,reason\n2025-01-06,Strike\n").output
    assert "0 rows added, 1 changed" in said
    assert query(flat_file, STORED) == [("", "", "2025-01-06", None, "Strike")]


def test_a_period_that_ends_before_it_starts_is_a_bad_row(cli, flat_file):
    text = "start,end\n2025-01-06,2025-01-05\n"
    said = import_text(cli, flat_file, "exclusions", text, fails=True).stderr
    assert "Row 2: It ends before it starts" in said
