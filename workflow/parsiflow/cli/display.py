"""Showing a run as it goes: a live table on a terminal, and a few plain lines elsewhere."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from parsiflow.cli.board import Board, PlannedJob
from parsiflow.core.bars import clock
from parsiflow.core.errors import counted

_FIRST_PAUSE = 60.0  # seconds between plain lines; each pause is twice the last, up to an hour
_MOST_ROWS = 20


@contextmanager
def live_display(board: Board) -> Iterator[Callable[[], None]]:
    """Gives the function that redraws. A terminal that has gone away is no cause to fail."""
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner

    console, spinner = Console(stderr=True), Spinner("dots", style="cyan")
    live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)

    def draw() -> None:
        board.ask_running_jobs()
        with suppress(OSError):
            live.start()
            live.update(_screen(board, spinner, min(console.height - 4, _MOST_ROWS)), refresh=True)

    try:
        yield draw
    finally:
        with suppress(OSError):
            live.stop()


@contextmanager
def plain_display(board: Board) -> Iterator[Callable[[], None]]:
    due, pause = 0.0, _FIRST_PAUSE

    def draw() -> None:
        nonlocal due, pause
        if board.jobs and board.now() >= due:
            board.ask_running_jobs()
            line = totals(board) if due else f"Running {counted(len(board.jobs), 'job')}."
            print(line, file=sys.stderr, flush=True)
            due, pause = board.now() + pause, min(2 * pause, 3600)

    yield draw


def totals(board: Board) -> str:
    left = board.seconds_left()
    counts: Counter[str] = Counter(job.state for job in board.jobs.values())
    words = [f"{counts['done']:,} of {counted(len(board.jobs), 'job')} done"]
    names = {"running": "queued or running" if board.is_remote else "running", "failed": "failed"}
    words += [f"{counts[state]:,} {name}" for state, name in names.items() if counts[state]]
    rest = "" if left is None else f", about {_roughly(left)} left"
    return f"{', '.join(words)}; {clock(board.now() - board.start)} so far{rest}"


def _roughly(seconds: float) -> str:
    if seconds < 58:
        return f"{max(5, 5 * round(seconds / 5))} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _screen(board: Board, spinner: Any, most_rows: int) -> Any:
    from rich.console import Group
    from rich.progress_bar import ProgressBar
    from rich.table import Column, Table
    from rich.text import Text

    is_told = board.status == "Stopping" or not board.jobs
    spinner.update(text=Text(f"{board.status}…" if is_told else totals(board), "bold"))
    cut: dict[str, Any] = {"no_wrap": True, "overflow": "ellipsis"}
    columns = Column(width=1), Column(max_width=24, **cut), Column(width=12)
    counts, doing = Column(justify="right", no_wrap=True), Column(ratio=1, **cut)
    table = Table.grid(*columns, counts, doing, padding=(0, 1), expand=True)
    rows = list(board.rows().items())
    if len(rows) > most_rows:
        rows.sort(key=lambda row: list(_MARKS).index(_state_of(row[1])))
    for name, jobs in rows[:most_rows]:
        mark, colour = _MARKS[_state_of(jobs)]
        done = sum(job.state == "done" for job in jobs)
        bar = ProgressBar(
            len(jobs), done, 12, style="grey58", complete_style=colour, finished_style=colour
        )
        table.add_row(Text(mark, colour), Text(name), bar, f"{done:,}/{len(jobs):,}", _doing(jobs))
    hidden = Counter(_state_of(jobs) for _, jobs in rows[most_rows:])
    more = ", ".join(f"{count:,} {state}" for state, count in hidden.items())
    return Group(table, *([Text(f"  and {more}", "dim")] if more else []), spinner)


_MARKS = {
    "running": ("▸", "cyan"),
    "failed": ("✗", "red"),
    "waiting": ("·", "default"),
    "done": ("✓", "green"),
}


def _state_of(jobs: list[PlannedJob]) -> str:
    states = {job.state for job in jobs}
    return next(state for state in _MARKS if state in states)


def _doing(jobs: list[PlannedJob]) -> Any:
    from rich.text import Text

    def labels(state: str) -> str:
        found = Counter(
            f"{job.label} ({job.counting})" if job.counting and state == "running" else job.label
            for job in jobs
            if job.state == state
        )
        return ", ".join(label if n == 1 else f"{label} ×{n}" for label, n in found.items())

    failed = [Text(f"failed: {labels('failed')}", "red")] if labels("failed") else []
    return Text("  ").join(filter(None, [Text(labels("running")), *failed]))
