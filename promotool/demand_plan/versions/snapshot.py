"""The whole plan at one moment, with what it takes to explain how it changed."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from promotool.domain.arrays import Flags, Floats, Texts, numbered, positions, ratio, totals
from promotool.domain.planning import SERIES, PlanningData
from promotool.forecast import Forecast

from .. import packing
from ..figures import Effects, latest_estimate
from . import shipment_units

_MATRICES = ("dp", "override", "typed", "unplanned", "gross")
_ARRAYS = (*SERIES, "per_shipped", "shipped", *_MATRICES)
_VOLUMES = ("dp", "override", "typed", "unplanned", "effects.model", "effects.dp")

COMPACT_DECIMALS = 2
"""A compact plan has its volumes to a hundredth of a unit, which no total of whole units shows."""
_PRICE_DECIMALS = 6
"""A price that is averaged over the days of a week needs more decimals than a typed one."""


class PlanBasis(NamedTuple):
    """What a plan was forecast with, besides promotions and actuals."""

    as_of: int = 0
    """The id of the last action in the file."""
    model_id: int = 0
    """The id of the model in use, which is 0 for the starter model."""
    listings: Sequence[Mapping[str, Any]] = ()
    adjustments: Sequence[Mapping[str, Any]] = ()
    """The listings and the adjustments are rows of the planning data's frames."""
    history_end: int | None = None
    """The last week with actuals."""


@dataclass(frozen=True)
class PlanSnapshot:
    """A whole plan. Its matrices are series by weeks, in the units of the shipments."""

    weeks: range
    retailer: Texts
    sku: Texts
    dp: Floats
    """The DP totals, but in a week that has shipped what was shipped."""
    override: Floats
    typed: Floats
    """The typed total plus one, so that 0 can mean that none was typed."""
    effects: Effects
    promotions: pd.DataFrame
    """The promo_id, retailer, start and end of each promotion that counts."""
    history_sum: float
    """A checksum of the actuals, which shows whether they changed between two plans."""
    per_shipped: Floats
    shipped: Floats
    """These two, which `shipment_units` describes, show the unit of each series."""
    basis: PlanBasis = field(default_factory=PlanBasis)
    unplanned: Floats | None = None
    """The allowance for promotions not yet entered. An export has it only if it added it."""
    gross: Floats | None = None
    """The `latest` estimate at the list prices of the time, and 0 where there was no price."""
    noise: float = 0.0
    """A figure may be off by this many units, because it was rounded."""

    @classmethod
    def of(cls, forecast: Forecast, data: PlanningData) -> "PlanSnapshot":
        weeks, volumes, overrides = forecast.weeks, forecast.volumes, data.overrides
        retailer, sku = (forecast.series[name].to_numpy(object) for name in SERIES)
        keys = zip(overrides["retailer"], overrides["sku"], strict=True)
        numbers = numbered(zip(retailer, sku, strict=True))
        series = positions(keys, numbers)
        column = overrides["week"].to_numpy() - weeks.start
        inside = (series >= 0) & (column >= 0) & (column < len(weeks))
        typed = np.zeros_like(volumes["dp"])
        typed[series[inside], column[inside]] = 1 + overrides["units"].to_numpy()[inside]
        lines = data.lines[data.lines["counts"]]
        history = data.sales["units"], data.shipments["units"], data.shipments["baseline"]
        return cls(
            weeks,
            retailer,
            sku,
            latest_estimate(forecast),
            volumes["override"],
            typed,
            Effects.of(forecast).within(weeks),
            lines[["promo_id", "retailer", "start", "end"]].drop_duplicates("promo_id"),
            float(sum(units.sum() + units.count() for units in history)),
            shipment_units.per_shipped(data, retailer, sku),
            shipment_units.shipped(data, numbers),
        )

    @classmethod
    def joined(cls, parts: Sequence["PlanSnapshot"]) -> "PlanSnapshot":
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts])
            for name in parts[0]._held(_ARRAYS)
        }
        return cls(
            parts[0].weeks,
            **arrays,
            effects=Effects.joined([part.effects for part in parts], [len(p.sku) for p in parts]),
            promotions=pd.concat([part.promotions for part in parts], ignore_index=True),
            history_sum=sum(part.history_sum for part in parts),
        )

    @property
    def series(self) -> list[tuple[str, str]]:
        return list(zip(self.retailer.tolist(), self.sku.tolist(), strict=True))

    @property
    def latest(self) -> Floats:
        """The latest estimate: what has shipped, and else the DP total and the allowance."""
        return self.dp if self.unplanned is None else self.dp + self.unplanned

    def _held(self, names: Sequence[str]) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def renamed(
        self,
        retailers: Mapping[str, str],
        skus: Mapping[str, str],
        promo_ids: Mapping[str, str] | None = None,
    ) -> "PlanSnapshot":
        """Return the plan under today's names. Series that were merged since then occur twice."""

        def today(names: Texts, present: Mapping[str, str]) -> Texts:
            return np.array([present.get(name, name) for name in names.tolist()], object)

        def rows_today(rows: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
            names = {"retailer": retailers, "sku": skus, "replaces": skus}
            return [{k: names.get(k, {}).get(v, v) for k, v in row.items()} for row in rows]

        basis = self.basis._replace(
            listings=rows_today(self.basis.listings), adjustments=rows_today(self.basis.adjustments)
        )
        moved = today(self.promotions["retailer"].to_numpy(), retailers)
        ids = today(self.promotions["promo_id"].to_numpy(), promo_ids or {})
        return replace(
            self,
            effects=replace(self.effects, promo_id=today(self.effects.promo_id, promo_ids or {})),
            retailer=today(self.retailer, retailers),
            sku=today(self.sku, skus),
            promotions=self.promotions.assign(retailer=moved, promo_id=ids),
            basis=basis,
        )

    def only(self, cells: Flags) -> "PlanSnapshot":
        """Return the plan with nothing in the other cells."""
        effects = self.effects
        return replace(
            self,
            **{name: matrix * cells for name, matrix in self._held(_MATRICES).items()},
            shipped=self.shipped * cells.all(axis=1),
            effects=effects.taken(cells[effects.series, effects.week - self.weeks.start]),
        )

    def in_units(self, factors: Floats) -> "PlanSnapshot":
        """Return the plan with each series' volumes multiplied by its factor."""
        effects, column = self.effects, factors[:, None]
        of_entry = factors[effects.series]
        return replace(
            self,
            **{name: m * column for name, m in self._held(("dp", "override", "unplanned")).items()},
            typed=np.where(self.typed > 0, 1 + (self.typed - 1) * column, 0),
            effects=replace(effects, model=effects.model * of_entry, dp=effects.dp * of_entry),
            noise=self.noise * factors.max(initial=1),
        )

    def rounded(self) -> "PlanSnapshot":
        """Return the plan as a compact one would be read, so that the two can be compared."""
        effects, volumes = self.effects, self._held(("dp", "override", "typed", "unplanned"))
        model, dp = (values.round(COMPACT_DECIMALS) for values in (effects.model, effects.dp))
        return replace(
            self,
            **{name: matrix.round(COMPACT_DECIMALS) for name, matrix in volumes.items()},
            effects=replace(effects, model=model, dp=dp),
            noise=max(self.noise, 10.0**-COMPACT_DECIMALS),
        )

    def shifted(self, start: "PlanSnapshot", end: "PlanSnapshot") -> "PlanSnapshot":
        """Return the plan changed by what lies between two others. Typed totals stand."""
        series = numbered([*self.series, *start.series, *end.series])
        plan, start, end = (one.aligned(series, self.weeks) for one in (self, start, end))
        less = replace(start.effects, model=-start.effects.model, dp=-start.effects.dp)
        return replace(
            plan,
            dp=plan.dp + (end.dp - start.dp) * (plan.typed == 0),
            effects=Effects.joined([plan.effects, end.effects, less], [0, 0, 0]),
        )

    def aligned(self, series: Mapping[tuple[str, str], int], weeks: range) -> "PlanSnapshot":
        """Return the plan on these series, which must include its own, and on some of its weeks."""
        rows, start = positions(self.series, series), weeks.start - self.weeks.start
        matrices = {n: m[:, start : start + len(weeks)] for n, m in self._held(_MATRICES).items()}
        if not np.array_equal(rows, np.arange(len(series))):  # Or else no copy is needed.
            for name, matrix in matrices.items():
                matrices[name] = np.zeros((len(series), len(weeks)))
                np.add.at(matrices[name], rows, matrix)
        per_shipped = np.full(len(series), np.nan)
        per_shipped[rows] = self.per_shipped
        retailer, sku = np.array(list(series), object).reshape(-1, 2).T
        effects = self.effects.within(weeks)
        arrays: dict[str, Any] = {"retailer": retailer, "sku": sku, **matrices}
        return replace(
            self,
            weeks=weeks,
            **arrays,
            effects=replace(effects, series=rows[effects.series]),
            per_shipped=per_shipped,
            shipped=totals(rows, self.shipped, len(series)),
        )

    def within(self, weeks: range) -> "PlanSnapshot":
        return self.aligned(numbered(self.series), weeks)

    def to_bytes(self, *, compact: bool = False) -> bytes:
        arrays = self._held(_ARRAYS)
        if self.gross is not None:  # A price seldom changes, so it takes next to no room.
            arrays["price"] = ratio(arrays.pop("gross"), self.latest, 0.0)
        arrays |= {f"effects.{name}": values for name, values in vars(self.effects).items()}
        arrays |= {f"promotions.{name}": c.to_numpy() for name, c in self.promotions.items()}
        arrays |= {"weeks": np.array([self.weeks.start, self.weeks.stop])}
        arrays |= {"basis": np.frombuffer(json.dumps(self.basis._asdict()).encode(), np.uint8)}
        arrays |= {"history_sum": np.array([self.history_sum]), "noise": np.array([self.noise])}
        decimals = dict.fromkeys(_VOLUMES, COMPACT_DECIMALS) | {"price": _PRICE_DECIMALS}
        decimals |= {"effects.series": 0, "effects.week": 0}
        return packing.packed(arrays, exact=True, decimals=decimals if compact else None)

    @classmethod
    def from_bytes(cls, body: bytes) -> "PlanSnapshot":
        arrays = packing.unpacked(body)
        columns, count = ("promo_id", "retailer", "start", "end"), len(arrays["sku"])
        # The plans of released formats lack these.
        arrays = {"per_shipped": np.full(count, np.nan), "shipped": np.zeros(count)} | arrays
        arrays |= {
            name: arrays[name].astype(np.int64) for name in ("effects.series", "effects.week")
        }
        plan = cls(
            range(*arrays["weeks"]),
            **{name: arrays[name] for name in _ARRAYS if name in arrays},
            effects=Effects(*(arrays[f"effects.{part.name}"] for part in fields(Effects))),
            promotions=pd.DataFrame({name: arrays[f"promotions.{name}"] for name in columns}),
            history_sum=float(arrays["history_sum"][0]),
            basis=PlanBasis(**json.loads(arrays["basis"].tobytes())),
            noise=float(arrays.get("noise", [0])[0]),
        )
        return replace(plan, gross=plan.latest * arrays["price"]) if "price" in arrays else plan
