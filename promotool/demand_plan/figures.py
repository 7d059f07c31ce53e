"""What the demand plan keeps of a forecast."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from promotool.domain.arrays import Flags, Floats, Ints, Texts, filled, ratio
from promotool.domain.errors import FileError
from promotool.domain.overrides import listed_weeks
from promotool.domain.planning import SERIES, PlanningData
from promotool.domain.rounding import DECIMALS
from promotool.domain.weeks import YEAR
from promotool.forecast import Forecast

from . import allowance, packing
from .money import Spend

_WEEKLY = ("baseline", "adjustment", "stock", "forecast", "allowance")


@dataclass(frozen=True)
class Effects:
    """What the promotions that count add to the shipments: an entry for each line and week."""

    promo_id: Texts
    series: Ints
    week: Ints
    promoted: Flags
    """Whether the SKU is in the promotion, and not only cannibalized by it."""
    model: Floats
    dp: Floats
    _VOLUMES: ClassVar[tuple[str, ...]] = ("shipment", "dp")

    @classmethod
    def of(cls, forecast: Forecast) -> Self:
        rows = forecast.effects[forecast.effects["counts"]]
        series, of_rows = (
            pd.MultiIndex.from_frame(frame[SERIES]) for frame in (forecast.series, rows)
        )
        return cls(
            rows["promo_id"].to_numpy(object),
            series.get_indexer(of_rows).astype(np.int64),
            rows["week"].to_numpy(np.int64),
            rows["promoted"].to_numpy(bool),
            *(rows[name].to_numpy(float) for name in cls._VOLUMES),
        )

    @classmethod
    def joined(cls, parts: Sequence[Self], series: Sequence[int]) -> Self:
        """Join the effects of plans that are stacked, and have so many `series` each."""
        starts = np.cumsum([0, *series[:-1]])
        moved = (replace(p, series=p.series + n) for p, n in zip(parts, starts, strict=True))
        return cls(**_stacked(list(moved)))

    def taken(self, entries: NDArray[Any]) -> Self:
        return type(self)(*(values[entries] for values in vars(self).values()))

    def within(self, weeks: range) -> Self:
        return self.taken((self.week >= weeks.start) & (self.week < weeks.stop))


@dataclass(frozen=True)
class LatestEffects(Effects):
    """The effects, and beside them each line's part in what has shipped so far, and its spend."""

    latest: Floats
    spend: Floats
    """The part of the line's spend that falls in the week."""
    _VOLUMES = ("shipment", "dp", "latest", "spend")


@dataclass(frozen=True)
class PlanFigures:
    """A plan's weekly figures, as matrices of series by weeks in the units of the shipments.

    Those that were stored may be in single precision, which halves the memory of a large plan.
    """

    weeks: range
    retailer: Texts
    sku: Texts
    baseline: Floats
    adjustment: Floats
    """The part of the baseline that the planner's adjustments make."""
    stock: Floats
    forecast: Floats
    """The DP forecast, before typed totals are laid over it."""
    allowance: Floats
    """What entered promotions leave of the allowance. Typed totals have not used any up yet."""
    actual: Floats
    """The actual volumes, starting a year before `weeks`, with NaN where they are unknown."""
    present: Ints
    """The last week that each series' retailer has reported."""
    first_listed: Ints
    last_listed: Ints
    baseline_unknown: Flags
    spend_per_unit: Floats
    """What each series' promotions cost for a unit of the allowance."""
    spend_unknown: Flags
    """The series with a promotion in these weeks whose terms are not known."""
    effects: LatestEffects

    @classmethod
    def of(cls, forecast: Forecast, data: PlanningData, weeks: range) -> "PlanFigures":
        """Take these weeks of a forecast, which covers the `weeks_needed` for them."""
        series, volumes, first = forecast.series, forecast.volumes, forecast.weeks.start
        part = slice(weeks.start - first, weeks.stop - first)
        baseline, adjustment, stock, dp, override = (
            volumes[name][:, part].round(DECIMALS)
            for name in ("shipment_baseline", "adjustment", "stock_correction", "dp", "override")
        )
        allowed, spend = allowance.left_by_promotions(forecast), Spend.of(forecast, data, weeks)
        with_spend = replace(forecast, effects=forecast.effects.assign(spend=spend.weekly))
        return cls(
            weeks,
            series["retailer"].to_numpy(object),
            series["sku"].to_numpy(object),
            baseline,
            adjustment,
            stock,
            dp - override,
            allowed.units[:, part].round(DECIMALS),
            forecast.actuals[:, part.start - YEAR : part.stop].copy(),
            series["present"].to_numpy(np.int64),
            *listed_weeks(series["listed_from"].to_numpy(), series["listed_to"].to_numpy()),
            series["baseline_unknown"].to_numpy(bool),
            ratio(spend.per_unit, allowed.kept, 0.0),
            spend.is_unknown,
            LatestEffects.of(with_spend).within(weeks),
        )

    @staticmethod
    def weeks_needed(weeks: range, history_end: int | None) -> range:
        """Return the weeks that a forecast must cover, for last year and for the allowance."""
        return allowance.weeks_needed(range(weeks.start - YEAR, weeks.stop), history_end)

    @classmethod
    def joined(cls, parts: Sequence["PlanFigures"], weeks: range) -> "PlanFigures":
        """Stack the series of all parts, over weeks that each part has."""
        parts = [part.within(weeks) for part in parts] or [cls._empty(weeks)]
        effects = LatestEffects.joined(
            [part.effects for part in parts], [len(p.sku) for p in parts]
        )
        return cls(weeks, **_stacked(parts), effects=effects)

    @classmethod
    def _empty(cls, weeks: range) -> "PlanFigures":
        texts, numbers, flags = (np.empty(0, kind) for kind in (object, np.int64, bool))
        return cls(
            weeks,
            texts,
            texts,
            **{name: np.empty((0, len(weeks))) for name in _WEEKLY},
            actual=np.empty((0, YEAR + len(weeks))),
            present=numbers,
            first_listed=numbers,
            last_listed=numbers,
            baseline_unknown=flags,
            spend_per_unit=np.empty(0),
            spend_unknown=flags,
            effects=LatestEffects(texts, numbers, numbers, flags, *np.empty((4, 0))),
        )

    def within(self, weeks: range) -> "PlanFigures":
        start, stop = weeks.start - self.weeks.start, weeks.stop - self.weeks.start
        return replace(
            self,
            weeks=weeks,
            **{name: getattr(self, name)[:, start:stop] for name in _WEEKLY},
            actual=self.actual[:, start : stop + YEAR],
            effects=self.effects.within(weeks),
        )

    def at(self, retailer: str) -> "PlanFigures":
        is_here = self.retailer == retailer
        effects = self.effects.taken(is_here[self.effects.series])
        return self.of_series(
            is_here, replace(effects, series=(np.cumsum(is_here) - 1)[effects.series])
        )

    def of_series(self, rows: NDArray[Any], effects: LatestEffects) -> "PlanFigures":
        """Return the figures of these series, with `effects` that go by their new numbers."""
        return replace(
            self, **{n: values[rows] for n, values in _arrays(self).items()}, effects=effects
        )

    def to_bytes(self) -> bytes:
        effects = {f"effects.{name}": values for name, values in _arrays(self.effects).items()}
        weeks = np.array([self.weeks.start, self.weeks.stop])
        return packing.packed(_arrays(self) | effects | {"weeks": weeks})

    @classmethod
    def from_bytes(cls, body: bytes) -> "PlanFigures":
        arrays = packing.unpacked(body)
        try:
            effects = LatestEffects(
                *(arrays.pop(f"effects.{field.name}") for field in fields(LatestEffects))
            )
            return cls(range(*arrays.pop("weeks")), **arrays, effects=effects)
        except (KeyError, TypeError) as error:
            raise FileError("Another version stored the figures of the demand plan.") from error


def _arrays(record: PlanFigures | Effects) -> dict[str, NDArray[Any]]:
    return {name: v for name, v in vars(record).items() if isinstance(v, np.ndarray)}


def _stacked(parts: Sequence[PlanFigures] | Sequence[Effects]) -> dict[str, NDArray[Any]]:
    return {name: np.concatenate([getattr(p, name) for p in parts]) for name in _arrays(parts[0])}


def latest_estimate(forecast: Forecast) -> Floats:
    """Return the plan as series by weeks: the actuals where they are known, and else `dp`."""
    return filled(forecast.actuals, forecast.volumes["dp"])
