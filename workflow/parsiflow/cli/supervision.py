"""Keeping a run to one at a time in its folder, and ending all that it started."""

import fcntl
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType

from parsiflow.core.errors import InputError
from parsiflow.pipeline.layout import STATE

LOCK = Path(".snakemake/parsiflow.lock")
SLURM_RUN = STATE / "slurm-run"  # the name of a run's Slurm jobs, until none is left
STOPPING = b"stopping"  # in the lock's file
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)
_SHOW_CURSOR = b"\x1b[?25h\n"  # the display hides it
_PATIENCE = 60  # seconds


def take_lock(lock: int, project: Path) -> None:
    """Unlike Snakemake's lock, this one ends with the last process that has it open."""
    start = time.monotonic()
    while True:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return os.ftruncate(lock, 0)
        except BlockingIOError:
            is_stopping = os.pread(lock, len(STOPPING), 0) == STOPPING
            if time.monotonic() - start > (_PATIENCE if is_stopping else 0.5):
                raise InputError("another run is working in this folder", project) from None
            time.sleep(0.1)
        except OSError:
            return print(
                "warning: no file locks here; start only one run at a time", file=sys.stderr
            )


def cancel_slurm_jobs(project: Path) -> None:
    """By name: the executor's own list lacks jobs that it is just submitting or asking about."""
    record = project / SLURM_RUN
    if not record.exists():
        return
    name, deadline = f"--name={record.read_text('utf-8')}", time.monotonic() + _PATIENCE
    with suppress(OSError, subprocess.SubprocessError):
        while time.monotonic() < deadline:
            if not _slurm("squeue", "--noheader", "--format=%i", name):
                record.unlink()
                return
            _slurm("scancel", name)
            time.sleep(0.5)
    record.unlink()
    print(f"warning: Slurm may still hold jobs of this folder: scancel {name}", file=sys.stderr)


def _slurm(*command: str) -> bytes:
    done = subprocess.run(
        command, capture_output=True, check=True, timeout=_PATIENCE, process_group=0
    )
    return done.stdout.strip()


def signal_group(leader: int, number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, number)


@contextmanager
def catching_signals(group: int) -> Iterator[list[int]]:
    """Gather the signals that ask for a stop, and let Ctrl-Z pause the other process group too."""
    caught: list[int] = []

    def pause(number: int, frame: FrameType | None) -> None:
        signal_group(group, signal.SIGSTOP)
        if sys.stderr.isatty():
            os.write(sys.stderr.fileno(), _SHOW_CURSOR)
        os.kill(os.getpid(), signal.SIGSTOP)
        signal_group(group, signal.SIGCONT)

    before = {number: signal.getsignal(number) for number in (*_STOP_SIGNALS, signal.SIGTSTP)}
    signal.signal(signal.SIGTSTP, pause)
    for number in _STOP_SIGNALS:
        if not (number == signal.SIGHUP and before[number] == signal.SIG_IGN):  # as under nohup
            signal.signal(number, lambda number, frame: caught.append(number))
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
