"""Reading a config and its sample sheet into a plan. Every mistake is found before a job starts."""

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from parsiflow.core.errors import InputError, blame
from parsiflow.core.fingerprint import PACKAGE
from parsiflow.core.names import require_unique
from parsiflow.formats.tables import read_sheet
from parsiflow.formats.yaml_text import Document, read_yaml
from parsiflow.options.base import OptionError, Place, normal_key, parse_options
from parsiflow.pipeline.config import Config
from parsiflow.pipeline.plan import Plan
from parsiflow.pipeline.resolve import Resolver
from parsiflow.pipeline.study_plan import plan_study
from parsiflow.pipeline.tasks import DatasetPlanner, declared_variants

DEFAULT_CONFIG = Path("config/config.yaml")
CONFIG_VARIABLE = "PARSIFLOW_CONFIG"  # how `parsiflow run` names the config


def share_library_with_jobs() -> None:
    """Make jobs import this very copy of the library, also inside a conda environment."""
    if PACKAGE.parent.name == "workflow":
        paths = [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))


def workflow_plan(
    configfiles: Sequence[Path], config: Mapping[str, Any], overrides: Mapping[str, Any]
) -> Plan:
    """The plan for a Snakefile, from Snakemake's config files, config, and values of --config.

    Files are read again by our own reader. A bad config ends the process with one message.
    """
    if named := os.environ.get(CONFIG_VARIABLE):
        configfiles = [Path(named)]
    if not configfiles:
        is_whole = bool({"datasets", "sample_sheet", "studies"} & set(config))  # as in a module
        configfiles, overrides = [] if is_whole else [DEFAULT_CONFIG], config
    try:
        return load_plan(configfiles, overrides)
    except InputError as error:
        print(f"parsiflow: error: {error}", file=sys.stderr)
        raise SystemExit(2) from None


def load_plan(files: Sequence[Path], overrides: Mapping[str, Any], project: Path = Path()) -> Plan:
    """Later files, and then the overrides, replace whole top-level keys of earlier ones."""
    documents = {file: read_yaml(file) for file in files}
    values: dict[str, Any] = {}
    for file, document in documents.items():
        if not isinstance(document.values, dict):
            raise InputError("a config must be keys with values, such as 'datasets:'", file, 1)
        values |= document.values
    resolver = Resolver(
        project, [folder for file in files for folder in (file.parent, file.parent.parent)]
    )
    with _locating(documents):
        config = parse_options(Config, values | dict(overrides))
        variants = declared_variants(config, resolver)
        planners = [
            DatasetPlanner(name, dataset, config, variants, resolver)
            for name, dataset in config.datasets.items()
        ]
        studies = [
            plan_study(name, study, config.seed, resolver) for name, study in config.studies.items()
        ]
        sheet = config.sample_sheet and project / resolver.file(
            config.sample_sheet, ("sample_sheet",)
        )
    if sheet:
        for line, name, row in _sheet_rows(sheet):
            with _locating(documents, sheet, line):
                dataset = parse_options(Config, {"datasets": {name: row}}).datasets[name]
                planners.append(
                    DatasetPlanner(
                        name,
                        dataset,
                        config,
                        variants,
                        Resolver(project, [sheet.parent, *resolver.folders]),
                    )
                )
    with blame(sheet or next(iter(files), None)):
        # Some file systems do not tell letter cases apart.
        require_unique((planner.name.casefold() for planner in planners), "data set names")
        if not (planners or studies):
            raise InputError("there is nothing to do: the config has no datasets and no studies")
    return Plan(config, [task for planner in planners for task in planner.tasks.values()], studies)


def _sheet_rows(path: Path) -> Iterator[tuple[int, str, dict[str, Any]]]:
    """Columns are a data set's keys; `simulate.theta` or `network.method` sets one option."""
    sheet = read_sheet(path)
    with blame(path):
        name_at = sheet.index("name", "dataset")
    for line, cells in zip(sheet.lines, sheet.rows, strict=True):
        row: dict[str, Any] = {}
        for heading, cell in zip(sheet.header, cells, strict=True):
            section, dot, key = normal_key(heading).partition(".")
            if not cell or heading == sheet.header[name_at]:
                continue
            if not dot:
                row[section] = cell
            elif isinstance(
                group := row.setdefault(section, {})
                if section == "simulate"
                else row.setdefault("options", {}),
                dict,
            ):
                (group if section == "simulate" else group.setdefault(section, {}))[key] = cell
        yield line, cells[name_at], row


@contextmanager
def _locating(
    documents: Mapping[Path, Document], sheet: Path | None = None, line: int | None = None
) -> Iterator[None]:
    """Give an error about an option the file and line where that option stands."""
    try:
        yield
    except OptionError as error:
        if sheet and error.place[:1] == ("datasets",):
            raise InputError(
                OptionError(error.place[1:], error.problem).cause, sheet, line
            ) from None
        error.path, error.line = _find(documents, error.place)
        raise


def _find(documents: Mapping[Path, Document], place: Place) -> tuple[Path | None, int | None]:
    found = (
        (file, document.line_near(place)) for file, document in reversed(list(documents.items()))
    )
    return next(((file, line) for file, line in found if line), (next(iter(documents), None), None))
