"""The two loading dates of the promotion dialog, shown for all lines or for one."""

from collections.abc import Sequence
from datetime import date, timedelta

from promotool.domain.errors import InputError
from promotool.domain.loading_dates import FARTHEST_WEEKS, ONLY_ONE, LoadingDays
from promotool.domain.promotions import Line
from promotool.domain.schema import LOADING_DATES

from ...widgets.date_input import DateInput
from ..fields import FormField


class LoadingInputs:
    def __init__(self, first: DateInput, last: DateInput) -> None:
        last.ends_period = True
        self.fields = [FormField(*pair) for pair in zip(LOADING_DATES, (first, last), strict=True)]
        for box in (first, last):
            box.setToolTip(
                "The days on which the retailer orders for it. Leave both blank to have the "
                f"model estimate them.\n{box.toolTip()}"
            )

    def show(self, lines: Sequence[Line], start: date) -> None:
        """Show each date that these lines share, given the start of their promotion."""
        dates = [line.loading.dates(start) if line.loading else (None, None) for line in lines]
        for field, days in zip(self.fields, zip(*dates, strict=True), strict=True):
            field.widget.earliest = start - timedelta(weeks=FARTHEST_WEEKS)
            field.show(days)

    def read(self, line: Line, start: date) -> LoadingDays | None:
        """Return the line's loading as typed. Where a box says "differs", its own date stays."""
        typed = [field.read() for field in self.fields]
        own = line.loading.dates(start) if line.loading else (None, None)
        first, last = (
            kept if field.differs else day
            for field, day, kept in zip(self.fields, typed, own, strict=True)
        )
        if first is None and last is None:
            return None
        if first is None or last is None:
            raise InputError(ONLY_ONE)
        return LoadingDays.between(first, last, start)
