"""The round figures on the axis of a chart that is painted by hand."""

from math import ceil, floor, log10


def round_ticks(low: float, high: float, most_steps: int) -> list[float]:
    """Return evenly spaced round figures that span zero, `low` and `high`."""
    low, high = min(low, 0), max(high, 0)
    least = (high - low or 1) / most_steps
    power = 10.0 ** floor(log10(least))
    step = next(n * power for n in (1, 2, 2.5, 5, 10) if n * power >= least)
    first = floor(low / step)
    return [n * step for n in range(first, max(ceil(high / step), first + 1) + 1)]
