"""Snakemake as `parsiflow run` starts it: with a logger plugin that reports to that program.

The arguments are two file descriptors, a socket and the folder's lock, and then Snakemake's own.
The run stops when the other end of the socket closes, which even a killed program's does.
"""

import json
import logging
import os
import re
import signal
import socket
import sys
import threading
import time
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stderr, suppress
from io import StringIO
from pathlib import Path
from typing import Any

from snakemake import cli
from snakemake.logging import logger
from snakemake.settings.enums import RerunTrigger
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from parsiflow.cli.supervision import SLURM_RUN, STOPPING, cancel_slurm_jobs, take_lock
from parsiflow.core.bundle import BUNDLE, IS_FROM_WHEEL
from parsiflow.core.errors import InputError
from parsiflow.formats.atomic import write_text, writing_into
from parsiflow.pipeline.layout import LOG

_ONLY_LOOK = (
    *("dryrun", "lint", "list_rules", "list_target_rules", "list_changes", "summary"),
    *("detailed_summary", "dag", "rulegraph", "filegraph", "d3dag"),
)
_GRACE = 15  # seconds for an executor to cancel its jobs
_SLURM_GRACE = 2  # its plugin then sleeps until the next poll; its jobs are cancelled by name

line, lock = socket.socket(fileno=int(sys.argv[1])), int(sys.argv[2])


def tell(kind: str, **fields: Any) -> None:
    with suppress(OSError):
        line.sendall(json.dumps({"kind": kind} | fields).encode() + b"\n")


class LogHandler(LogHandlerBase):
    """The plugin. The rules add events of their own to a record, as `parsiflow`."""

    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def emit(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        match fields.get("event"):
            case _ if "parsiflow" in fields:
                tell(**fields["parsiflow"])
            case LogEvent.JOB_INFO:
                tell("started", job=fields["jobid"])
            case LogEvent.GROUP_INFO:
                tell("grouped", jobs=[job.jobid for job in fields["jobs"]])
            case LogEvent.JOB_FINISHED:
                tell("finished", job=fields["job_id"])
            case LogEvent.JOB_ERROR:
                tell("died", job=fields["jobid"], text=_first_line(fields["rule_msg"]))
            case LogEvent.GROUP_ERROR:
                for job in fields["job_error_info"]:
                    tell("died", job=job["jobid"], text=_first_line(job["rule_msg"]))
            case _ if record.levelno >= logging.ERROR:
                tell("error", text=record.getMessage())
            case _ if record.getMessage().startswith("Creating conda environment"):
                tell("status", text="Creating the conda environment")


def _first_line(text: str | None) -> str:
    return (text or "").strip().partition("\n")[0]


def before_logging(record: logging.LogRecord, project: Path, is_quiet: bool) -> bool:
    """A filter on the logger, for what cannot wait until a plugin hears of it."""
    event = getattr(record, "event", None)
    if event == LogEvent.WORKFLOW_STARTED:
        with writing_into(project / LOG.parent):
            (project / LOG).parent.mkdir(exist_ok=True)
            with (project / LOG).open("w") as log:
                os.dup2(log.fileno(), sys.stderr.fileno())
        tell("begun", quiet=is_quiet)
    elif event == LogEvent.RUN_INFO:
        # The scheduler has just set a handler that waits for running jobs, and can deadlock.
        signal.signal(signal.SIGTERM, ask_to_stop)
    elif found := re.fullmatch(r"SLURM run ID: (\S+)", str(record.msg)):
        write_text(project / SLURM_RUN, found[1])
    return not str(record.msg).startswith("Assuming unrestricted shared filesystem")


def ask_to_stop(number: int, frame: object) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_RD)


def stop_when_told(project: Path, is_local: bool, has_lock: bool) -> None:
    with suppress(OSError):
        line.recv(1)
    if has_lock:
        os.write(lock, STOPPING)
    # On an interrupt, Snakemake cancels jobs on a cluster, but waits for local ones.
    os.killpg(0, signal.SIGTERM)
    os.kill(os.getpid(), signal.SIGINT)
    for _ in range(5 * (_SLURM_GRACE if (project / SLURM_RUN).exists() else _GRACE)):
        time.sleep(0.2)
        if is_local:  # for any job that was just starting; elsewhere it could hit the cancelling
            os.killpg(0, signal.SIGTERM)
    os.killpg(0, signal.SIGKILL)


def parse(words: list[str]) -> tuple[ArgumentParser, Namespace]:
    """A mistake gets one line, in place of pages of usage."""
    with redirect_stderr(StringIO()) as said:
        try:
            return cli.parse_args(words)
        except SystemExit as ending:
            if not ending.code:
                raise
    cause = said.getvalue().rpartition("error: ")[2].strip()
    raise InputError(f"{cause} (see parsiflow run --help, and snakemake --help)")


def prepare(arguments: Namespace) -> None:
    project = Path(arguments.directory)
    triggers = set(arguments.rerun_triggers)
    if IS_FROM_WHEEL and not arguments.snakefile and RerunTrigger.PARAMS in triggers:
        # The stamps cover our code. Snakemake goes by the scripts' dates, which any install renews.
        arguments.rerun_triggers = triggers - {RerunTrigger.CODE}
    arguments.snakefile = arguments.snakefile or BUNDLE / "workflow/Snakefile"
    arguments.rerun_incomplete = not arguments.ignore_incomplete
    arguments.keep_going = arguments.nolock = True
    is_local = arguments.executor in (None, "local")
    if is_local and not (arguments.cores or arguments.jobs):
        arguments.cores = cli.parse_cores("all")
    if not (arguments.profile or any(word.split("=")[0] == "--scheduler" for word in sys.argv)):
        arguments.scheduler = "greedy"  # the other starts a solver for every job
    may_write = not any(getattr(arguments, name) for name in _ONLY_LOOK)
    if may_write:
        take_lock(lock, project)
        cancel_slurm_jobs(project)  # any that a killed run left
        is_quiet, arguments.quiet = bool(arguments.quiet), None  # or events would be left out
        arguments.nocolor = True
        logger.addFilter(lambda record: before_logging(record, project, is_quiet))
        registry = LoggerPluginRegistry()
        registry.register_plugin(f"{registry.module_prefix}parsiflow", sys.modules[__name__])
        arguments.logger = [*arguments.logger, "parsiflow"]
    threading.Thread(
        target=stop_when_told, args=[project, is_local, may_write], daemon=True
    ).start()


def main() -> int:
    line.set_inheritable(False)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's `&` has it ignored
    signal.signal(signal.SIGTERM, ask_to_stop)
    try:
        parser, arguments = parse(sys.argv[3:])
        prepare(arguments)
        return 0 if cli.args_to_api(arguments, parser) else 1
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        tell("error", text=str(error))
        print(f"parsiflow: error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
