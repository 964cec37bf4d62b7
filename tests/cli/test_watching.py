"""The state of a run as it is shown."""

import time
from pathlib import Path

import pytest

from parsiflow.cli.board import Board
from parsiflow.cli.display import totals
from parsiflow.cli.summary import print_summary
from parsiflow.core.progress import Loop
from parsiflow.pipeline.layout import Layout
from parsiflow.pipeline.outline import Outline
from parsiflow.report.sections import Entry
from parsiflow.stages.job import Result


def test_the_time_left_follows_the_jobs_that_have_finished():
    """Ten jobs, two at a time, take 30 s each where the model says 10."""
    now = 0
    board = Board(Path(), lambda: now)
    jobs = [(i, {"row": "r", "label": "l", "kind": "k", "seconds": 10}) for i in range(10)]
    board.take({"kind": "jobs", "jobs": jobs, "is_remote": False})
    assert board.seconds_left() is None
    for first in (0, 2, 4):
        for kind in ("started", "finished"):
            board.take({"kind": kind, "job": first})
            board.take({"kind": kind, "job": first + 1})
            now += 30 * (kind == "started")
        assert board.seconds_left() == pytest.approx(150 - now)
    board.take({"kind": "started", "job": 6})
    board.take({"kind": "died", "job": 7, "text": ""})
    assert totals(board).startswith(
        "6 of 10 jobs done, 1 running, 1 failed; 1:30 so far, about 45 s"
    )


def test_a_slow_first_item_gives_no_time_left():
    start = time.monotonic() - 12
    assert Loop("Replicates", 300, 1, start).seconds_left() is None
    assert Loop("Replicates", 300, 100, start).seconds_left() >= 24


def test_the_summary_of_many_data_sets_is_short_and_keeps_their_warnings(capsys, tmp_path):
    results = [
        Result("trees", findings=["Found."], warnings=["Odd."] * (i > 97)) for i in range(99)
    ]
    entries = [
        Entry(f"set\x1b{i}", "default", tmp_path, result) for i, result in enumerate(results)
    ]
    print_summary(Outline(Layout(tmp_path), {}, [], ["Old."], ""), entries)
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) < 25 and lines[:2] == ["set?0", "  trees: Found."]
    assert "91 more data sets" in lines[-3] and lines[-2:] == [
        "warning: set?98: Odd.",
        "note: Old.",
    ]
