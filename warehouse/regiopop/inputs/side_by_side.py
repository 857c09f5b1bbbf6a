"""Reads two files or tables at a time, since one alone leaves the cores idle between its steps."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import polars as pl

T = TypeVar("T")


def side_by_side(jobs: Iterable[Callable[[], T]]) -> Iterator[Future[T]]:
    """The jobs' outcomes in their own order, so that messages do not depend on which ends first."""
    threads = ThreadPoolExecutor(min(2, pl.thread_pool_size()))
    try:
        yield from [threads.submit(job) for job in jobs]
    finally:
        threads.shutdown(cancel_futures=True)
