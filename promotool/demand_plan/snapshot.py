"""The whole plan at one moment, with what it takes to explain how it changed."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from promotool.domain.arrays import Floats, Texts, numbered, positions
from promotool.domain.planning import SERIES, PlanningData
from promotool.forecast import Forecast

from . import packing
from .figures import Effects, latest_estimate

_MATRICES = ("dp", "override", "typed")
_ARRAYS = (*SERIES, *_MATRICES)


class PlanBasis(NamedTuple):
    """What a plan was forecast with, besides promotions and actuals."""

    as_of: int = 0
    """The id of the last action in the file."""
    model_id: int = 0
    """The id of the model in use, which is 0 for the starter model."""
    listings: Sequence[Mapping[str, Any]] = ()
    adjustments: Sequence[Mapping[str, Any]] = ()
    """The listings and the adjustments are rows of the planning data's frames."""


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
    basis: PlanBasis = field(default_factory=PlanBasis)

    @classmethod
    def of(cls, forecast: Forecast, data: PlanningData) -> "PlanSnapshot":
        weeks, volumes, overrides = forecast.weeks, forecast.volumes, data.overrides
        retailer, sku = (forecast.series[name].to_numpy(object) for name in SERIES)
        keys = zip(overrides["retailer"], overrides["sku"], strict=True)
        series = positions(keys, numbered(zip(retailer, sku, strict=True)))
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
        )

    @classmethod
    def joined(cls, parts: Sequence["PlanSnapshot"]) -> "PlanSnapshot":
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts]) for name in _ARRAYS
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

    def renamed(self, retailers: Mapping[str, str], skus: Mapping[str, str]) -> "PlanSnapshot":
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
        return replace(
            self,
            retailer=today(self.retailer, retailers),
            sku=today(self.sku, skus),
            promotions=self.promotions.assign(retailer=moved),
            basis=basis,
        )

    def aligned(self, series: Mapping[tuple[str, str], int], weeks: range) -> "PlanSnapshot":
        """Return the plan on these series, which must include its own, and on some of its weeks."""
        rows, start = positions(self.series, series), weeks.start - self.weeks.start
        matrices: dict[str, Any] = {name: np.zeros((len(series), len(weeks))) for name in _MATRICES}
        for name, matrix in matrices.items():
            np.add.at(matrix, rows, getattr(self, name)[:, start : start + len(weeks)])
        retailer, sku = np.array(list(series), object).reshape(-1, 2).T
        effects = self.effects.within(weeks)
        effects = replace(effects, series=rows[effects.series])
        return replace(self, weeks=weeks, retailer=retailer, sku=sku, effects=effects, **matrices)

    def within(self, weeks: range) -> "PlanSnapshot":
        return self.aligned(numbered(self.series), weeks)

    def to_bytes(self) -> bytes:
        arrays = {name: getattr(self, name) for name in _ARRAYS}
        arrays |= {f"effects.{name}": values for name, values in vars(self.effects).items()}
        arrays |= {f"promotions.{name}": c.to_numpy() for name, c in self.promotions.items()}
        arrays |= {"weeks": np.array([self.weeks.start, self.weeks.stop])}
        arrays |= {"basis": np.frombuffer(json.dumps(self.basis._asdict()).encode(), np.uint8)}
        return packing.packed(arrays | {"history_sum": np.array([self.history_sum])}, exact=True)

    @classmethod
    def from_bytes(cls, body: bytes) -> "PlanSnapshot":
        arrays = packing.unpacked(body)
        columns = ("promo_id", "retailer", "start", "end")
        return cls(
            range(*arrays["weeks"]),
            **{name: arrays[name] for name in _ARRAYS},
            effects=Effects(*(arrays[f"effects.{part.name}"] for part in fields(Effects))),
            promotions=pd.DataFrame({name: arrays[f"promotions.{name}"] for name in columns}),
            history_sum=float(arrays["history_sum"][0]),
            basis=PlanBasis(**json.loads(arrays["basis"].tobytes())),
        )
