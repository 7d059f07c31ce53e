"""A fitted shopper model as the command line prints it."""

import json

from promotool.shoppers import MODELS, Fit

_LONGEST_TABLE = 40
"""A table is cut off after this many rows, about one screen of a terminal."""


def as_json(fit: Fit) -> str:
    return json.dumps(fit.summary(), indent=2)


def as_tables(fit: Fit) -> str:
    figures = fit.figures
    lines = [
        f"{MODELS[fit.model]}: {', '.join(fit.categories)}",
        f"Log-likelihood {figures['log_likelihood']:.3f} on {figures['purchases']:,} purchases",
    ]
    if held_out := figures.get("holdout"):
        mean, count = held_out["log_likelihood_per_purchase"], held_out["purchases"]
        lines.append(f"Held out: {mean:.3f} per purchase on {count:,} purchases")
    parts = ["\n".join(lines + fit.cautions)]
    for title, table in fit.tables.items():
        shown = table.head(_LONGEST_TABLE).round(5).to_string(index=False, na_rep="")
        rest = len(table) - _LONGEST_TABLE
        parts.append(
            f"{title}\n{shown}" + (f"\n--json has {rest:,} more rows." if rest > 0 else "")
        )
    return "\n\n".join(parts)
