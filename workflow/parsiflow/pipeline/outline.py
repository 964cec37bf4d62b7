"""What a run should end with: little enough to pass to the jobs and the program that sum it up."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from parsiflow.core.fingerprint import value_hash
from parsiflow.pipeline.layout import Layout
from parsiflow.pipeline.stamps import Stamp, Status, inspect
from parsiflow.report.sections import Entry
from parsiflow.stages.job import Result

_CAUSES = {
    "missing": "its job, or one before it, did not finish; see the logs/ folder, and run again",
    "outdated": "its inputs, options or code have changed since it was made; run again",
}


class Expected(NamedTuple):
    """A task's or a study's result. `name` is that of the data set or study."""

    name: str
    stage: str
    variant: str
    stamp: str


class Found(NamedTuple):
    """`result` is the record in the folder, which an earlier run may have left."""

    expected: Expected
    folder: Path
    status: Status
    result: Result | None

    def entry(self) -> Entry:
        """As the report shows it: a result that is outdated counts as none."""
        name, stage, variant, _ = self.expected
        result = self.result
        if result is None or self.status in _CAUSES:
            result = Result(stage, error=_CAUSES[self.status])
        return Entry(name, variant, self.folder, result)


@dataclass(frozen=True)
class Outline:
    """`code` is a hash of what writes the report and the tables.

    With `data_only`, a result counts whatever options and code made it.
    """

    layout: Layout
    config: dict[str, Any]
    expected: list[Expected]
    notices: list[str]
    code: str
    data_only: bool = False

    def as_json(self) -> str:
        return json.dumps(vars(self) | {"layout": str(self.layout.results)})

    @classmethod
    def of_json(cls, text: str) -> "Outline":
        given = json.loads(text)
        given["layout"] = Layout(Path(given["layout"]))
        given["expected"] = [Expected(*fields) for fields in given["expected"]]
        return cls(**given)

    def within(self, project: Path) -> "Outline":
        return replace(self, layout=Layout(project / self.layout.results))

    @property
    def stamp(self) -> Stamp:
        data = [(*each[:3], each.stamp.partition("-")[0]) for each in self.expected]
        recipe = self.expected, self.config, self.notices, self.code
        return Stamp(value_hash(data), value_hash(*recipe))

    def survey(self) -> list[Found]:
        found = []
        for each in self.expected:
            is_study = each.stage == "study"
            folder = self.layout.study(each.name) if is_study else self.layout.task(*each[:3])
            status, result = inspect(folder, each.stamp, data_only=self.data_only)
            found.append(Found(each, folder, status, result))
        return found

    def entries(self) -> list[Entry]:
        return [found.entry() for found in self.survey()]

    def leftovers(self) -> list[Path]:
        """The folders of results that the config no longer asks for."""
        wanted = {self.layout.task(*each[:3]) for each in self.expected}
        wanted |= {self.layout.study(each.name) for each in self.expected if each.stage == "study"}
        return [folder for folder in self.layout.result_folders() if folder not in wanted]
