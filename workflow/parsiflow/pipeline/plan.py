"""The plan of a run, in the terms that the workflow's rules ask for: paths and specs."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from parsiflow.core.fingerprint import source_hash
from parsiflow.options.base import Options
from parsiflow.options.studies import KINDS
from parsiflow.pipeline.config import Config
from parsiflow.pipeline.layout import BATCHES, COMPILED, STUDIES
from parsiflow.pipeline.tasks import Task
from parsiflow.stages.catalog import STEPS
from parsiflow.stages.declaration import WarmUp
from parsiflow.studies.batch import module_of
from parsiflow.studies.design import Cell, Span, Study

_BATCH_NAME = re.compile(r"(\w+)_(\d+)-(\d+)\.json")


@dataclass(frozen=True)
class Plan:
    config: Config
    tasks: list[Task]
    studies: list[Study]
    notices: list[str]

    def task(self, dataset: str, stage: str, variant: str) -> Task:
        return self._tasks[dataset, stage, variant]

    def task_inputs(self, task: Task) -> list[str]:
        return [str(path) for path in (*task.upstream, *task.user_files())]

    def compiled(self, stage: str, options: Options) -> list[str]:
        """The marker of the compilation that a stage needs with these options, if any."""
        toy = STEPS[stage].warm_up(options)
        return [str(COMPILED / f"{stage}-{toy.kind}")] if toy else []

    def warm_up_spec(self, stage: str, kind: str) -> str:
        code = source_hash(STEPS[stage].module_name)
        return json.dumps(self._warm_ups[stage, kind]._asdict() | {"stage": stage, "code": code})

    def cell_compiled(self, key: str) -> list[str]:
        cell = self._cells[key]
        stage = KINDS[cell.kind].stage
        return self.compiled("simulate", cell.simulate) + self.compiled(stage, cell.options)

    def cell_spec(self, key: str) -> str:
        cell = self._cells[key]
        return json.dumps(cell.description | {"code": source_hash(module_of(cell.kind))})

    def batches(self, study: str) -> list[str]:
        """The files that hold a study's replicates, in order."""
        chosen = self._studies[study]
        return [
            str(BATCHES / f"{cell.key}_{start}-{stop}.json")
            for _, cell in chosen.cells
            for start, stop in chosen.spans(self._done[cell.key])
        ]

    def study_spec(self, study: str) -> str:
        code = source_hash("parsiflow.stages.study")
        return json.dumps(self._studies[study].description() | {"code": code})

    @property
    def result_folders(self) -> list[str]:
        studies = (STUDIES / study.name for study in self.studies)
        return [str(folder) for folder in (*(task.folder for task in self.tasks), *studies)]

    @property
    def user_files(self) -> list[str]:
        files = [file for task in self.tasks for file in task.user_files()]
        files += [file for cell in self._cells.values() for file in cell.simulate.files()]
        return sorted(set(map(str, files)))

    def provenance_spec(self) -> str:
        record = {
            "config": self.config.model_dump(mode="json"),
            "tasks": [task.description() for task in self.tasks],
            "studies": [study.description() for study in self.studies],
        }
        return json.dumps(record)

    @cached_property
    def _tasks(self) -> dict[tuple[str, str, str], Task]:
        return {(task.dataset, task.stage, task.variant): task for task in self.tasks}

    @cached_property
    def _warm_ups(self) -> dict[tuple[str, str], WarmUp]:
        uses = [(task.stage, task.options) for task in self.tasks]
        for cell in self._cells.values():
            uses += [("simulate", cell.simulate), (KINDS[cell.kind].stage, cell.options)]
        toys = ((stage, STEPS[stage].warm_up(options)) for stage, options in uses)
        return {(stage, toy.kind): toy for stage, toy in toys if toy}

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
