"""The state of a run's jobs, kept from Snakemake's events, and the time that they will yet take."""

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from parsiflow.pipeline.stamps import inspect
from parsiflow.pipeline.usage import progress_of

State = Literal["waiting", "running", "done", "failed"]
_MOST_ASKED = 20  # running jobs whose progress is read: there may be hundreds on a cluster


@dataclass
class PlannedJob:
    """`row` is its data set or study. Jobs of a `kind` stray alike from the model's `seconds`."""

    row: str
    label: str
    kind: str
    seconds: float
    rank: int = 0  # of its row
    log: str = ""
    output: str = ""
    state: State = "waiting"
    start: float = 0.0
    took: float = 0.0
    cause: str = ""  # of its death, as far as Snakemake knows
    counting: str = ""
    count_left: float | None = None


@dataclass
class Board:
    project: Path
    now: Callable[[], float] = time.monotonic
    status: str = "Planning"
    jobs: dict[int, PlannedJob] = field(default_factory=dict)
    start: float = 0.0
    is_remote: bool = False

    def take(self, event: dict[str, Any]) -> None:
        job = self.jobs.get(event.get("job", -1))
        match event["kind"]:
            case "status":
                self.status = event["text"]
            case "jobs":
                self.jobs = {number: PlannedJob(**fields) for number, fields in event["jobs"]}
                self.start, self.is_remote = self.now(), event["is_remote"]
            case "grouped":
                # They start and end together, so each takes as long as all.
                members = [self.jobs[number] for number in event["jobs"] if number in self.jobs]
                seconds = sum(member.seconds for member in members if member.kind != "group")
                for member in members:
                    member.kind, member.seconds = "group", seconds or member.seconds
            case "started" if job:
                job.state, job.start, job.cause = "running", self.now(), ""
            case "finished" if job:
                result = inspect(self.project / job.output, "")[1] if job.output else None
                job.state = "failed" if result and result.error else "done"
                job.took = self.now() - job.start
            case "died" if job:
                job.state, job.cause = "failed", event["text"] or "it ended with an error"

    def having(self, state: State) -> list[PlannedJob]:
        return [job for job in self.jobs.values() if job.state == state]

    def rows(self) -> dict[str, list[PlannedJob]]:
        rows = defaultdict(list)
        for job in sorted(self.jobs.values(), key=lambda job: job.rank):
            rows[job.row].append(job)
        return rows

    def ask_running_jobs(self) -> None:
        for job in self.having("running")[:_MOST_ASKED]:
            job.counting, job.count_left = progress_of(self.project / job.log)

    def seconds_left(self) -> float | None:
        """From the models, scaled by how finished jobs compared. None while nothing is known."""
        done, running, now = self.having("done"), self.having("running"), self.now()
        if not (done or any(job.count_left for job in running)) or now <= self.start:
            return None
        took: dict[str, float] = defaultdict(float)
        modelled: dict[str, float] = defaultdict(float)
        for job in done:
            took[job.kind] += job.took
            modelled[job.kind] += job.seconds

        def expected(job: PlannedJob) -> float:
            return job.seconds * (took[job.kind] / modelled[job.kind] if modelled[job.kind] else 1)

        # A job that is overdue is taken to have a third of its time so far to go.
        left = [
            job.count_left or max(expected(job) - (now - job.start), (now - job.start) / 3)
            for job in running
        ]
        left += map(expected, self.having("waiting"))
        busy = sum(took.values()) + sum(now - job.start for job in running)
        at_once = max(busy / (now - self.start), len(running), 1)
        return max([sum(left) / at_once, *left])
