"""Differences in words."""

_LEVEL = 0.0005
"""A smaller difference rounds to 0.0%."""


def against(fraction: float, other: str) -> str:
    """Return words like "3.2% under target"."""
    if abs(fraction) < _LEVEL:
        return f"level with {other}"
    return f"{abs(fraction):.1%} {'over' if fraction > 0 else 'under'} {other}"
