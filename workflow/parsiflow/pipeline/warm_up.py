"""Compiling a stage's kernels by running it on toy data, before many jobs would each do so."""

import json
import tempfile
from pathlib import Path

from parsiflow.stages.catalog import STEPS
from parsiflow.stages.declaration import toy_alignment
from parsiflow.stages.job import Job, Result


def warm_up(spec: str) -> None:
    toy = json.loads(spec)
    step = STEPS[toy["stage"]]
    with tempfile.TemporaryDirectory() as scratch:
        inputs = {name: Path(scratch, name) for name in step.inputs}
        for name, path in inputs.items():
            path.write_text(toy["texts"].get(name, toy_alignment()), encoding="utf-8")
        job = Job(Path(scratch, "out"), Result(step.name), wants_figures=False)
        with job.running():
            step.load().run(job, step.options(**toy["options"]), **inputs)
