"""Spreading seeded runs over threads, and stopping them early when asked."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from parsiflow.arg.data import Biallelic
from parsiflow.arg.history import HistoryBuilder
from parsiflow.arg.proof import LowerBounds
from parsiflow.arg.published import cost_settings, published_run
from parsiflow.arg.rethread import rethread_run
from parsiflow.core.fingerprint import derive_seed
from parsiflow.core.progress import map_threads
from parsiflow.options.arg import ArgOptions


@dataclass(frozen=True)
class Runs:
    """The histories of the core matrix that each run found, by the run's number."""

    histories: dict[int, list[np.ndarray]]
    stopped_early: bool = False


def search(
    data: Biallelic,
    bounds: LowerBounds,
    options: ArgOptions,
    seed: int,
    threads: int = 1,
    job: int | None = None,
) -> Runs:
    """All the runs, or one workflow job's share. A run depends on its number alone."""
    if not data.core.shape[1]:
        return Runs({0: [HistoryBuilder(1, 1).finish()]})
    settings = cost_settings(options) if options.strategy == "kwarg" else [options.costs]
    numbers = range(options.runs * len(settings))
    numbers = numbers if job is None else numbers[job :: options.jobs]
    deadline = time.monotonic() + (options.time_limit or np.inf)
    stop = threading.Event()

    def stopped() -> bool:
        if time.monotonic() > deadline:
            stop.set()
        return stop.is_set()

    def run(number: int) -> list[np.ndarray]:
        costs, run_seed = settings[number % len(settings)], derive_seed(seed, "run", number)
        if number != numbers[0] and stopped():
            return []
        if options.strategy == "rethread":
            return rethread_run(
                data.core, data.rooted, costs, options.effort, bounds.haplotype, run_seed, stopped
            )
        history = published_run(data.core, data.rooted, costs, options, run_seed, stopped)
        return [] if history is None else [history]

    with _interrupt_sets(stop):
        found = map_threads(run, numbers, threads, "ARG runs")
    return Runs(dict(zip(numbers, found, strict=True)), stop.is_set())


@contextmanager
def _interrupt_sets(stop: threading.Event) -> Iterator[None]:
    """The first Ctrl-C ends the search and keeps its results; a second ends the program."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, previous)

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
