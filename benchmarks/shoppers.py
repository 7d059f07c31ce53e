"""The logit and the mixed logit beside xlogit, and the time that the agents take.

    pip install xlogit
    python benchmarks/shoppers.py [--choices CSV]

`--choices` runs only the mixed logit, on an import file in which every SKU is always on offer.

It needs Linux. Every case runs single-threaded in a process of its own, on simulated data. CPU time
stands beside wall time, because only the first means much on a busy machine.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from promotool.shoppers import PanelData, fit

CHOICES, ALTERNATIVES = 200_000, 20
PLANTED = {"price": -1.5, "feature": 0.8, "display": 0.6}
AGENTS, SKUS, TRANSACTIONS = 2_435, 55, 28_179
HOUSEHOLDS, OCCASIONS, BRANDS, PRICE_SD, DRAWS = 500, 20, 5, 1.0, 500

Run = Callable[[], str]


def codes(prefix: str, count: int) -> Any:
    return np.array([f"{prefix}{number:05d}" for number in range(count)], dtype=object)


def choices() -> dict[str, Any]:
    rng, shape = np.random.default_rng(0), (CHOICES, ALTERNATIVES)
    terms = {
        "price": rng.uniform(1, 3, shape),
        "feature": 1.0 * (rng.random(shape) < 0.1),
        "display": 1.0 * (rng.random(shape) < 0.1),
    }
    utility = rng.gumbel(size=shape) + rng.normal(0, 0.5, ALTERNATIVES)
    for name, beta in PLANTED.items():
        utility += beta * terms[name]
    chosen = 1.0 * (utility == utility.max(axis=1, keepdims=True))
    return {name: column.ravel() for name, column in (terms | {"chosen": chosen}).items()}


def logit() -> Run:
    """From the long frame with text codes to the finished fit."""
    keys = {
        "household": codes("H", CHOICES // 20).repeat(20 * ALTERNATIVES),
        "occasion": np.tile(codes("", 20).repeat(ALTERNATIVES), CHOICES // 20),
        "sku": np.tile(codes("S", ALTERNATIVES), CHOICES),
    }
    texts = {name: pd.Series(column, dtype=object, copy=False) for name, column in keys.items()}
    data = PanelData(choices=pd.DataFrame(choices() | texts, copy=False))

    def run() -> str:
        found = fit(data, "logit").summary()
        price, error = found["coefficients"]["price"], found["std_errors"]["price"]
        return f"price {price:.4f} ({error:.4f}), log-likelihood {found['log_likelihood']:.2f}"

    return run


def xlogit(**options: Any) -> Run:
    """From ready arrays with integer codes, which favours it."""
    from xlogit import MultinomialLogit  # type: ignore[import-untyped,import-not-found,unused-ignore]

    columns = choices()
    chosen = columns.pop("chosen")
    x = np.column_stack([columns.pop(name) for name in PLANTED])
    ids, alts = np.divmod(np.arange(len(x)), ALTERNATIVES)

    def run() -> str:
        model = MultinomialLogit()
        model.fit(x, chosen, list(PLANTED), alts, ids, fit_intercept=True, verbose=0, **options)
        at = list(model.coeff_names).index("price")
        price, error = model.coeff_[at], model.stderr[at]
        return f"price {price:.4f} ({error:.4f}), log-likelihood {model.loglikelihood:.2f}"

    return run


def agents() -> Run:
    """The paper's size: calibration by both scores, 100 runs, and all the validation tables."""
    rng, skus = np.random.default_rng(0), codes("S", SKUS)
    purchases = {
        "household": codes("H", AGENTS)[np.arange(TRANSACTIONS) % AGENTS],
        "date": rng.integers(4, 368, TRANSACTIONS),
        "sku": rng.choice(skus, TRANSACTIONS),
        "price": rng.uniform(1, 3, TRANSACTIONS),
    }
    products = {
        "sku": skus,
        "brand": rng.choice(codes("B", 15), SKUS),
        "sub_brand": rng.choice(codes("V", 8), SKUS),
        "content": rng.choice(["500 ml", "1 l", "6 x 1 l"], SKUS),
    }
    data = PanelData(purchases=pd.DataFrame(purchases), products=pd.DataFrame(products))
    return lambda: f"{len(fit(data, 'agents').tables)} tables"


def panel(source: str | None) -> pd.DataFrame:
    """Choices of households that each have their own price coefficient."""
    if source:
        return pd.read_csv(source).sort_values(["household", "occasion", "sku"])
    rng, shape = np.random.default_rng(0), (HOUSEHOLDS, OCCASIONS, BRANDS)
    rows = pd.DataFrame(
        np.indices(shape).reshape(3, -1).T, columns=["household", "occasion", "sku"]
    )
    rows["price"] = rng.uniform(1, 3, len(rows))
    rows[["feature", "display"]] = 1.0 * (rng.random((len(rows), 2)) < 0.1)
    utility = rows[list(PLANTED)] @ pd.Series(PLANTED) + rng.gumbel(size=len(rows))
    utility += rng.normal(0, PRICE_SD, HOUSEHOLDS)[rows["household"]] * rows["price"]
    best = utility.groupby(rows.index // BRANDS).transform("max")
    return rows.assign(chosen=1.0 * (utility == best))


def mixed(source: str | None) -> Run:
    data = PanelData(choices=panel(source).astype({"household": str, "occasion": str, "sku": str}))

    def run() -> str:
        found = fit(data, "mixed").summary()
        price, spread = (found["coefficients"][name] for name in ("price", "price_sd"))
        return f"price {price:.4f}, s.d. {spread:.4f}, log-likelihood {found['log_likelihood']:.2f}"

    return run


def xlogit_mixed(source: str | None, **options: Any) -> Run:
    from xlogit import MixedLogit  # type: ignore[import-untyped,import-not-found,unused-ignore]

    rows = panel(source)
    constants = pd.get_dummies(rows["sku"], prefix="sku", drop_first=True, dtype=float)
    x = pd.concat([rows[list(PLANTED)], constants], axis=1)
    ids = rows.groupby(["household", "occasion"]).ngroup()
    options |= {"panels": rows["household"], "n_draws": DRAWS, "verbose": 0}

    def run() -> str:
        model = MixedLogit()
        model.fit(x, rows["chosen"], list(x), rows["sku"], ids, randvars={"price": "n"}, **options)
        price, spread = model.coeff_[0], abs(model.coeff_[-1])
        return f"price {price:.4f}, s.d. {spread:.4f}, log-likelihood {model.loglikelihood:.2f}"

    return run


def cases(source: str | None) -> dict[str, Callable[[], Run]]:
    simulated: dict[str, Callable[[], Run]] = {
        "promotool logit": logit,
        "promotool agents": agents,
        "xlogit, no standard errors": partial(xlogit, skip_std_errs=True),
        "xlogit, errors from BFGS": partial(xlogit, num_hess=False),
    }
    return ({} if source else simulated) | {
        "promotool mixed": partial(mixed, source),
        "xlogit mixed, no errors": partial(xlogit_mixed, source, skip_std_errs=True),
        "xlogit mixed, Hessian errors": partial(xlogit_mixed, source, num_hess=True),
    }


def measure(run: Run) -> dict[str, Any]:
    wall, cpu = time.perf_counter(), time.process_time()
    result = run()
    return {
        "wall s": round(time.perf_counter() - wall, 2),
        "CPU s": round(time.process_time() - cpu, 2),
        "peak MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
        "result": result,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--choices", metavar="CSV")
    parser.add_argument("--case", help="Run this one, in this process.")
    arguments = parser.parse_args()
    if arguments.case:
        print(json.dumps(measure(cases(arguments.choices)[arguments.case]())))
        return
    single = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    for case in cases(arguments.choices):
        command = [sys.executable, __file__, *sys.argv[1:], "--case", case]
        done = subprocess.run(command, env=single, stdout=subprocess.PIPE, text=True, check=False)
        print(f"{case:30}", done.stdout.strip() or f"failed with {done.returncode}", flush=True)


if __name__ == "__main__":
    main()
