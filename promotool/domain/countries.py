"""The country setting: an ISO 3166 code such as DE, or with a region such as DE-BY.

The `holidays` package is slow to load, so each function here imports it only when it is called.
"""

from datetime import date

from .errors import InputError
from .wording import first_few


def country_codes() -> list[str]:
    """Return the codes of the countries that have a holiday calendar."""
    from holidays.registry import EntityLoader

    return list(EntityLoader.get_country_codes(include_aliases=False))


def split(setting: str) -> tuple[str, str]:
    """Return the setting's country and its region, which is empty if it names none."""
    country, _, region = setting.strip().partition("-")
    return country.upper(), region


def regions(country: str) -> dict[str, str]:
    """Return the names of a country's regions by their codes, such as Bayern for BY."""
    import holidays

    if country not in holidays.list_supported_countries():
        raise InputError(
            f"There is no holiday calendar for the country '{country}'. Choose another under "
            "Data: a code such as NL, or DE-BY for a region. The setting may also be empty."
        )
    aliases = holidays.country_holidays(country).get_subdivision_aliases()
    # The aliases are abbreviations in capitals, and names.
    return {
        code: next((name for name in names if not name.isupper()), code)
        for code, names in aliases.items()
    }


def checked(setting: str) -> str:
    """Return the setting in its usual spelling, or raise `InputError` if it has no calendar."""
    if not setting.strip():
        return ""
    country, region = split(setting)
    known = regions(country)
    if not region:
        return country
    for code in known:
        if code.upper() == region.upper():
            return f"{country}-{code}"
    choices = f"one of {first_few([f'{country}-{code}' for code in known])}, or " if known else ""
    raise InputError(
        f"There is no holiday calendar for the region '{setting}'. "
        f"Under Data, choose {choices}{country} for the whole country."
    )


def days_off(setting: str, years: range, *, observed: bool) -> dict[date, list[str]]:
    """Return the English names of the public holidays on each day, in order of date.

    `observed` adds the days that are given off for a holiday that falls in a weekend.
    """
    import holidays

    country, region = split(checked(setting))
    days = holidays.country_holidays(
        country, subdiv=region or None, years=years, observed=observed, language="en_US"
    )
    return {day: days.get_list(day) for day in sorted(days)}
