"""Checking a study's options and laying out its cells."""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from parsiflow.core.errors import suggestion
from parsiflow.core.fingerprint import file_checksum
from parsiflow.options.base import OptionError, Options, Place, normal_key
from parsiflow.options.neutrality import NeutralityOptions
from parsiflow.options.selection import Selection
from parsiflow.options.simulation import SimulateOptions
from parsiflow.options.studies import KINDS, FigureOptions, StudyOptions
from parsiflow.pipeline.config import split_variants
from parsiflow.pipeline.defaults import Defaults
from parsiflow.pipeline.resolve import Resolver, located
from parsiflow.stages.catalog import STAGES
from parsiflow.studies.design import Cell, Labels, Study

MOST_CELLS = 10_000
_ALWAYS_ACCEPTED = {"region", "type", "population_pattern"}  # as configs of version 1 may have them


def plan_study(
    name: str, study: StudyOptions, seed: int, resolver: Resolver, defaults: Defaults
) -> Study:
    place: Place = ("studies", name)
    kind = KINDS[study.kind]
    metrics = tuple(dict.fromkeys(study.metrics or kind.metrics))
    _require_among(metrics, list(kind.metrics), "metric", (*place, "metrics"))
    for i, figure in enumerate(study.figures):
        axes, at = [key for key in (figure.x, figure.panels) if key], (*place, "figures", i)
        _require_among(figure.metrics, metrics, "metric", at)
        _require_among(axes, [*map(_parameter_name, study.grid), "method"], "parameter", at)
    methods = split_variants(study.methods, set(kind.options.model_fields), (*place, "methods"))
    if not 0 < len(methods) * prod(map(len, study.grid.values())) <= MOST_CELLS:
        raise OptionError((*place, "grid"), f"points × methods must be from 1 to {MOST_CELLS:,}")
    cells = []
    for labels, simulate in _points(study, resolver, defaults, place):
        files = [resolver.project / file for file in simulate.files()]
        if absent := [file for file in files if not file.is_file()]:
            raise OptionError(place, f"a study's files must exist before the run: {absent[0]}")
        checksums = tuple(map(file_checksum, files))
        for method, values in methods.items():
            at = (*place, "methods", method)
            given = defaults.options(STAGES[kind.stage], kind.options, values, resolver, at)
            options = _completed(given, simulate, resolver.layout.results / "nulls", at)
            cell = Cell(study.kind, seed, simulate, options, metrics, checksums)
            cells.append((labels | {"method": method}, cell))
    figures = study.figures or [FigureOptions(metrics=[metric]) for metric in metrics]
    return Study(name, study.kind, study.replicates, cells, figures, study.batch_size)


def _points(
    study: StudyOptions, resolver: Resolver, defaults: Defaults, place: Place
) -> Iterator[tuple[Labels, SimulateOptions]]:
    models, at = KINDS[study.kind].models, (*place, "simulate")
    shared = located({"model": models[0]} | study.simulate, at)
    for values in product(*study.grid.values()):
        point = {
            name: (value, (*place, "grid", key))
            for key, value in zip(study.grid, values, strict=True)
            for name in _tied_options(key)
        }
        simulate = defaults.options(
            STAGES["simulate"], SimulateOptions, shared | point, resolver, at
        )
        _require_among([simulate.model], models, "model", (*at, "model"))
        labels = {
            _parameter_name(key): _label(getattr(simulate, _tied_options(key)[0]))
            for key in study.grid
        }
        yield labels, simulate


def _tied_options(key: str) -> list[str]:
    """A key of the grid such as `theta=rho` gives each of its values to several options."""
    return [normal_key(name) for name in key.split("=")]


def _parameter_name(key: str) -> str:
    return "=".join(_tied_options(key))


def _completed(options: Options, simulate: SimulateOptions, nulls: Path, place: Place) -> Options:
    """A neutrality test gets the null that matches the simulation, unless told otherwise."""
    if options.files():
        raise OptionError(place, "a study's methods read no files")
    chosen = options.model_fields_set & (Selection.model_fields.keys() - _ALWAYS_ACCEPTED)
    if chosen and isinstance(options, Selection):
        raise OptionError((*place, min(chosen)), "a study's methods get all the simulated data")
    if dict(options).get("tool") == "tsinfer" and not find_spec("tsinfer"):
        raise OptionError(place, "tsinfer is not installed; install parsiflow's extra 'tsinfer'")
    if not isinstance(options, NeutralityOptions):
        return options
    if not simulate.theta_mu:
        raise OptionError(place[:2], "a neutrality study needs theta_mu above 0")
    matching = {"growth": simulate.growth, "size_changes": simulate.size_changes, "nulls": nulls}
    matching["back_ratio"] = round(simulate.back_rate / simulate.theta_mu, 9)
    return options.changed(
        **{key: matching[key] for key in matching.keys() - options.model_fields_set}
    )


def _label(value: Any) -> Any:
    if isinstance(value, int | float):
        return value
    return ",".join(value) if isinstance(value, list) else str(value)


def _require_among(names: Sequence[str], valid: Sequence[str], what: str, place: Place) -> None:
    for name in names:
        if name not in valid:
            raise OptionError(place, f"unknown {what} '{name}'{suggestion(name, valid)}")
