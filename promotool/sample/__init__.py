"""A simulated drinks maker: the company of a first start, and a known truth for the tests.

It imports only `domain`, so that the engine cannot be tested against itself.
"""

from .company import Company, Truth
from .simulation import simulate
from .size import SAMPLE, SMALL, TENFOLD, THESIS, Size

__all__ = ["SAMPLE", "SMALL", "TENFOLD", "THESIS", "Company", "Size", "Truth", "simulate"]
