"""The `strftime` patterns by which a profile writes the first day of a period."""

import re
from datetime import date

from .periods import Bucket

_DIRECTIVES = re.compile(r"%(.?)")


def written(day: date, pattern: str) -> str:
    # Directive by directive, as Windows cannot pass every character through strftime.
    return _DIRECTIVES.sub(lambda found: day.strftime(found[0]), pattern)


def fault(pattern: str, bucket: Bucket) -> str:
    """Say why the pattern cannot tell one period from another, or return ""."""
    used = set(_DIRECTIVES.findall(pattern))
    names_month = bool(used & set("mbB") and used & set("Yy"))
    is_known = used <= set("YymbBdGVuHMS")
    names_day = is_known and names_month and "d" in used
    match bucket:
        case Bucket.MONTHS if not (names_month and used <= set("YymbBdHMS")):
            return (
                "For months, the date pattern needs year and month (%Y-%m-%d or %Y-%m), "
                "and no week."
            )
        case Bucket.TECHNICAL_WEEKS if not names_day:
            return "For weeks cut at month ends, the date pattern needs a whole date (%Y-%m-%d)."
        case Bucket.WEEKS if not (names_day or (is_known and used >= set("GV"))):
            return (
                "The date pattern needs year, month and day (%Y-%m-%d), or ISO year and week "
                "(%G-W%V); %Y with %V is wrong around New Year."
            )
    return ""
