"""Dates typed key by key into a promotion, in several locales."""

from datetime import date

import pytest
from flat_company import import_text, query
from PySide6.QtCore import QDate, QLocale
from PySide6.QtWidgets import QCalendarWidget

from promotool.domain.errors import InputError
from promotool.files.reading import parse_typed_day
from promotool.ui import formats
from promotool.ui.document.navigation import Place

NEW_YEAR = date(2026, 12, 1)


@pytest.fixture
def change(cli, launch, flat_file):
    plan = "promo_id,retailer,sku,start,price_off\nD,North,0001,2027-01-18,20\n"
    import_text(cli, flat_file, "promotions", plan)

    def open_dialog(locale="en_GB"):
        QLocale.setDefault(QLocale(locale))
        planner = launch(flat_file)
        planner.window.document.go(Place("promotion", "D"))
        planner.click(planner.ui.change)
        planner.dialog.ui.start.setFocus()
        planner.press("Ctrl+A")
        return planner

    return open_dialog


def saved(file):
    return query(file, """SELECT start, "end" FROM promotions WHERE promo_id = 'D'""")[0]


@pytest.mark.some_cases(2)
@pytest.mark.parametrize(
    ("locale", "typed", "end"),
    [
        ("en_GB", "15/02/2027", "21"),
        ("en_US", "2/15/2027\t2/28/27", "28"),
        ("de_DE", "15.2.27\t3.3.", "03"),
        ("sv_SE", "2027-02-15", "21"),
        ("nl_NL", "wk 7\t8", "28"),
    ],
)
def test_the_date_that_is_typed_is_saved(change, flat_file, locale, typed, end):
    planner = change(locale)
    planner.type(typed)
    planner.press("Return")
    assert saved(flat_file) == ("2027-02-15", f"2027-{'03' if end == '03' else '02'}-{end}")


def test_half_a_date_is_not_saved(change, flat_file):
    planner = change()
    planner.type("15/02/202")
    planner.press("Ctrl+S")
    assert "is not a date" in planner.dialog.ui.notice.text
    assert saved(flat_file)[0] == "2027-01-18"


def test_a_date_is_picked_from_the_calendar(change, flat_file):
    planner = change()
    planner.press("F4")
    planner.dialog.findChild(QCalendarWidget).activated.emit(QDate(2027, 3, 3))
    planner.press("Ctrl+S")
    assert saved(flat_file) == ("2027-03-03", "2027-03-09")


def test_every_locale_reads_back_what_it_shows():
    for locale in QLocale.matchingLocales(
        QLocale.Language.AnyLanguage, QLocale.Script.AnyScript, QLocale.Country.AnyCountry
    ):
        QLocale.setDefault(locale)
        shown = formats.typed_day(day := date(2027, 2, 3))
        assert parse_typed_day(shown, formats.date_order(), NEW_YEAR) == day, locale.name()


@pytest.mark.parametrize(
    "text",
    [
        "15022027",
        "150227",
        "20270215",
        "202707",
        "2027-W07",
        "w7",
        "7",
        "15 feb",
        "15/2",
        "15-2-27",
    ],
)
def test_the_ways_of_writing_one_monday(text):
    assert parse_typed_day(text, "dmy", NEW_YEAR) == date(2027, 2, 15)


@pytest.mark.parametrize(
    "text",
    ["", "31/02/27", "31/02/2027", "02/2027", "2027", "W54", "2027-W53", "1/1/1927", "46000"],
)
def test_what_is_no_date_is_refused(text):
    with pytest.raises(InputError):
        parse_typed_day(text, "dmy", NEW_YEAR)
