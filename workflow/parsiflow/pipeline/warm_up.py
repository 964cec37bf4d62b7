"""Compiling a stage's kernels by running it on toy data, before many jobs would each do so."""

import tempfile
from pathlib import Path
from typing import Any

from parsiflow.options.base import Options
from parsiflow.stages.catalog import STAGES
from parsiflow.stages.job import Job, Result

_SEQUENCES = ["AAAAAC", "ACCAAA", "CACCCA", "CCACAA", "CCCACC", "AACCCC", "ACAAAA", "CAAACA"]
_TREE = "((s0,s1,s2),(s3,s4),(s5,s6,s7));"
_OPTIONS: dict[str, dict[str, Any]] = {
    "simulate": {"theta_mu": 1, "theta_nu": 1, "sigma": -1, "write": ["ms"]},
    "scenarios": {"ancestral": "A"},
    "neutrality": {"ancestral": "A", "null_loci": 100},
}
_KIND_OPTION = {"trees": "method", "network": "method", "arg": "strategy"}


def kernel_kind(stage_name: str, options: Options) -> str:
    """Which of a stage's kernels these options use; '' if they need none."""
    settings = dict(options)
    if stage_name in _KIND_OPTION:
        return settings[_KIND_OPTION[stage_name]]
    return "all" if stage_name in _OPTIONS and settings.get("model", "locus") == "locus" else ""


def warm_up(stage_name: str, kind: str) -> None:
    stage = STAGES[stage_name]
    chosen = _OPTIONS.get(stage_name) or {_KIND_OPTION[stage_name]: kind}
    # The published search would spend seconds on exact bounds for all the sequences.
    sequences = _SEQUENCES[:5] if kind == "kwarg" else _SEQUENCES
    alignment = "".join(f">s{i}\n{sequence}\n" for i, sequence in enumerate(sequences))
    with tempfile.TemporaryDirectory() as scratch:
        inputs = {name: Path(scratch, name) for name in stage.inputs}
        for name, path in inputs.items():
            path.write_text(_TREE if name == "tree" else alignment)
        job = Job(Path(scratch, "out"), Result(stage_name), wants_figures=False)
        with job.running():
            stage.load().run(job, stage.options(**chosen), **inputs)
