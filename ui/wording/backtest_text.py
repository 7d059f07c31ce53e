"""A backtest as the command line prints it."""

import json

from promotool.forecast import Backtest

_FRACTIONS = ["wape", "mape", "bias", "coverage"]


def as_json(backtest: Backtest) -> str:
    results = json.loads(backtest.table.to_json(orient="records"))
    return json.dumps({"method": backtest.method, "results": results}, indent=2)


def as_tables(backtest: Backtest) -> str:
    table = backtest.table.assign(**(100 * backtest.table[_FRACTIONS]))
    parts = [backtest.method]
    for (level, by), rows in table.groupby(["level", "by"], sort=False):
        if by == "all":
            title, shown = "in percent", rows.set_index("model")[["cases", *_FRACTIONS]]
        else:
            title = f"WAPE in percent by {by}"
            shown = rows.pivot_table("wape", "value", "model", sort=False)
        text = shown.rename_axis(index=None, columns=None).round(1).to_string()
        parts.append(f"{level.capitalize()} volume, {title}\n{text}")
    return "\n\n".join(parts)
