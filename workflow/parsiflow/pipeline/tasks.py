"""A task: one stage's run on one data set, with one variant of its options."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from parsiflow.core.fingerprint import source_hash
from parsiflow.formats.references import files_behind
from parsiflow.options.base import Options
from parsiflow.pipeline.layout import DATASETS, PARTS
from parsiflow.stages.catalog import STEPS
from parsiflow.stages.declaration import Step


@dataclass(frozen=True)
class Task:
    """`upstream` are the folders of the tasks whose files this one reads."""

    dataset: str
    stage: str
    variant: str
    options: Options
    seed: int
    figures: bool
    inputs: dict[str, Path]
    upstream: tuple[Path, ...]
    note: str

    @property
    def step(self) -> Step:
        return STEPS[self.stage]

    @property
    def folder(self) -> Path:
        return DATASETS / self.dataset / self.stage / self.variant

    @property
    def parts(self) -> list[Path]:
        """The files of the jobs that share the task's work, if several do."""
        jobs = dict(self.options)["jobs"] if self.step.splits else 1
        folder = PARTS / self.dataset / self.stage / self.variant
        return [folder / f"{part}.json" for part in range(jobs)] if jobs > 1 else []

    def user_files(self) -> list[Path]:
        """The user's files that the task reads, with those that they refer to."""
        files = []
        batches = [self.inputs[role] for role, i in self.step.inputs.items() if i.may_list_families]
        for path in (*self.inputs.values(), *self.options.files()):
            if not any(map(path.is_relative_to, self.upstream)):
                files += files_behind(path, is_families=path in batches)
        return files

    def description(self) -> dict[str, Any]:
        return {
            "dataset": self.dataset,
            "stage": self.stage,
            "variant": self.variant,
            "seed": self.seed,
            "options": self.options.model_dump(mode="json"),
            "inputs": {name: str(path) for name, path in self.inputs.items()},
        }

    def spec(self) -> str:
        """All that a job needs. It reruns when this changes, which includes the code's hash."""
        more = {
            "figures": self.figures,
            "upstream": list(map(str, self.upstream)),
            "note": self.note,
            "code": source_hash(self.step.module_name),
        }
        return json.dumps(self.description() | more)
