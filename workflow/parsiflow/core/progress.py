"""Progress bars, shown on a terminal only, and work spread over threads."""

import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def progress(items: Iterable[Item], what: str, total: int | None = None) -> Iterable[Item]:
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, desc=what, total=total, delay=1.0, leave=False)


def map_threads(
    work: Callable[[Item], Result], items: Sequence[Item], threads: int, what: str
) -> list[Result]:
    """Apply `work`, which should spend its time in kernels, and keep the items' order."""
    if threads == 1:
        return [work(item) for item in progress(items, what)]
    pool = ThreadPoolExecutor(threads)
    try:
        return list(progress(pool.map(work, items), what, len(items)))
    finally:
        pool.shutdown(cancel_futures=True)
