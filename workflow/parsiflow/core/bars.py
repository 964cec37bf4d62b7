"""Progress bars for work that takes over a second, shown on a terminal only."""

import sys
import time
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from threading import Event
from typing import Any

from parsiflow.core.progress import Loop, running_loops, watched

_PATIENCE, _TICK = 1.0, 0.2  # seconds
_MOST_BARS = 3


def on_terminal(title: str = "") -> AbstractContextManager[None]:
    """With a `title`, a line also shows that work goes on between the loops."""
    return watched(partial(_show, title)) if sys.stderr.isatty() else nullcontext()


def clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def _show(title: str, has_ended: Event) -> None:
    start = time.monotonic()
    if has_ended.wait(_PATIENCE):
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

    text = partial(TextColumn, markup=False)
    columns = (
        SpinnerColumn(),
        text("{task.description}"),
        BarColumn(24, "grey58", complete_style="cyan", pulse_style="cyan"),
        text("{task.fields[state]}"),
    )
    quiet: dict[str, Any] = {"transient": True, "redirect_stdout": False, "redirect_stderr": False}
    with Progress(*columns, console=Console(stderr=True), auto_refresh=False, **quiet) as bars:
        whole = bars.add_task(title, total=None, visible=bool(title), state="")
        shown: dict[Loop, Any] = {}
        while True:
            bars.update(whole, state=clock(time.monotonic() - start))
            loops = running_loops()[:_MOST_BARS]
            for loop in shown.keys() - set(loops):
                bars.remove_task(shown.pop(loop))
            for loop in loops:
                if loop not in shown:
                    shown[loop] = bars.add_task(loop.what, total=loop.total, state="")
                bars.update(shown[loop], completed=loop.done, state=_state(loop))
            bars.refresh()
            if has_ended.wait(_TICK):
                return


def _state(loop: Loop) -> str:
    left = loop.seconds_left()
    return loop.count + ("" if left is None else f", about {clock(left)} left")
