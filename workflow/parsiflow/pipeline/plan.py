"""The plan of a run, in the terms that the workflow's rules ask for: paths and specs."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from parsiflow.core.fingerprint import source_hash
from parsiflow.formats.references import files_behind
from parsiflow.options.base import Options
from parsiflow.options.studies import KINDS
from parsiflow.pipeline.config import Config
from parsiflow.pipeline.tasks import RESULTS, Task
from parsiflow.stages.catalog import STAGES
from parsiflow.studies.batch import module_of
from parsiflow.studies.design import Cell, Span, Study

BATCHES = RESULTS / "batches"
COMPILED = RESULTS / ".compiled"
_BATCH_NAME = re.compile(r"(\w+)_(\d+)-(\d+)\.json")


@dataclass(frozen=True)
class Plan:
    config: Config
    tasks: list[Task]
    studies: list[Study]

    def task(self, dataset: str, stage: str, variant: str) -> Task:
        return self._tasks[dataset, stage, variant]

    def task_inputs(self, task: Task) -> list[str]:
        return [str(path) for path in (*task.upstream, *input_files(task))]

    def compiled(self, stage: str, options: Options) -> list[str]:
        """The markers of the compilations that a stage needs with these options."""
        if stage == "miphy":
            return []
        settings = dict(options)
        kind = next(
            (settings[key] for key in ("model", "method", "strategy") if key in settings), "all"
        )
        is_plain = stage == "simulate" and kind != "locus"
        return [] if is_plain else [str(COMPILED / f"{stage}-{kind}")]

    def compile_spec(self, stage: str) -> str:
        return source_hash(STAGES[stage].module_name)

    def cell_compiled(self, key: str) -> list[str]:
        cell = self._cells[key]
        return self.compiled("simulate", cell.simulate) + self.compiled(
            KINDS[cell.kind].stage, cell.options
        )

    def cell_spec(self, key: str) -> str:
        cell = self._cells[key]
        return json.dumps(cell.description | {"code": source_hash(module_of(cell.kind))})

    def batches(self, study: str) -> dict[str, list[str]]:
        """The files that hold a study's replicates, by cell."""
        chosen = self._studies[study]
        return {
            cell.key: [
                str(BATCHES / f"{cell.key}_{start}-{stop}.json")
                for start, stop in chosen.spans(self._done[cell.key])
            ]
            for _, cell in chosen.cells
        }

    def study_spec(self, study: str) -> str:
        chosen = self._studies[study]
        return json.dumps(
            {
                "name": chosen.name,
                "kind": chosen.kind,
                "replicates": chosen.replicates,
                "cells": [(labels, cell.description) for labels, cell in chosen.cells],
                "figures": [figure.model_dump() for figure in chosen.figures],
                "code": source_hash("parsiflow.stages.study"),
            }
        )

    @property
    def result_folders(self) -> list[str]:
        studies = (RESULTS / "studies" / study.name for study in self.studies)
        return [str(folder) for folder in (*(task.folder for task in self.tasks), *studies)]

    @property
    def user_files(self) -> list[str]:
        of_studies = (file for cell in self._cells.values() for file in cell.simulate.files())
        return sorted(
            {
                *(str(file) for task in self.tasks for file in input_files(task)),
                *map(str, of_studies),
            }
        )

    def provenance_spec(self) -> str:
        cells = {
            study.name: [labels | cell.description for labels, cell in study.cells]
            for study in self.studies
        }
        tasks = [task.description() for task in self.tasks]
        return json.dumps(
            {"config": self.config.model_dump(mode="json"), "tasks": tasks, "study_cells": cells}
        )

    @cached_property
    def _tasks(self) -> dict[tuple[str, str, str], Task]:
        return {(task.dataset, task.stage, task.variant): task for task in self.tasks}

    @cached_property
    def _studies(self) -> dict[str, Study]:
        return {study.name: study for study in self.studies}

    @cached_property
    def _cells(self) -> dict[str, Cell]:
        return {cell.key: cell for study in self.studies for _, cell in study.cells}

    @cached_property
    def _done(self) -> dict[str, list[Span]]:
        done = defaultdict(list)
        for match in filter(None, (_BATCH_NAME.fullmatch(file.name) for file in BATCHES.glob("*"))):
            done[match[1]].append((int(match[2]), int(match[3])))
        return done


def input_files(task: Task) -> list[Path]:
    """The user's files that a task reads, with those that they refer to."""
    return [
        file
        for path in task.user_files
        for file in files_behind(path, is_families=path == task.inputs.get("gene_tree"))
    ]
