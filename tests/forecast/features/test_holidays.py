"""A feast has one name and one date a year, whatever the holiday calendar calls its days."""

from datetime import date

import pytest

from promotool.domain.countries import checked
from promotool.domain.errors import InputError
from promotool.domain.weeks import week_of
from promotool.forecast.calendar.holidays import Holidays

KNOWN = range(week_of(date(2021, 1, 4)), week_of(date(2026, 12, 1)))


@pytest.mark.parametrize(
    ("country", "word", "name"),
    [
        ("AE", "Fitr", "Eid al-Fitr"),
        ("CN", "Chinese", "Chinese New Year (Spring Festival)"),
        ("KR", "Chuseok", "Chuseok"),
        ("NZ", "Birthday", "King's Birthday"),
        ("RO", "Easter", "Easter (RO)"),
    ],
)
def test_estimates_further_days_and_renamings_are_one_feast(country, word, name):
    weeks = Holidays.of(country, KNOWN).weeks
    assert [known for known in weeks if word in known or "substituted" in known] == [name]
    assert len(weeks[name]) == 12


def test_a_region_adds_its_own_feasts():
    assert "Corpus Christi" in Holidays.of("DE-BY", KNOWN).weeks
    assert "Corpus Christi" not in Holidays.of("DE", KNOWN).weeks


def test_the_setting_is_spelt_as_usual_or_refused_with_the_choices():
    assert [checked(text) for text in (" de-by ", "nl", "")] == ["DE-BY", "NL", ""]
    with pytest.raises(InputError, match=r"region 'DE-XX'.*DE-BB.*DE for the whole country"):
        checked("DE-XX")
