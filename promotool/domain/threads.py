"""Models are fitted on one thread."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold the numerical libraries that are already loaded to one thread.

    More threads gain little, change the last digits, and crawl on a busy computer.
    """
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield
