"""Models are fitted on one thread."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def one_thread() -> Iterator[None]:
    """More threads gain little, change the last digits, and crawl on a busy computer.

    It holds only for libraries that are already loaded.
    """
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield
