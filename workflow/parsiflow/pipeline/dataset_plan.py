"""Laying out a data set's tasks: which stage runs with which options, on whose output."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from parsiflow.core.errors import suggestion
from parsiflow.core.fingerprint import derive_seed
from parsiflow.options.base import OptionError, Options, Place, normal_key
from parsiflow.options.simulation import SimulateOptions
from parsiflow.options.trees import MissingDataOptions
from parsiflow.pipeline.config import DEFAULT_VARIANT, Config, Dataset, split_variants
from parsiflow.pipeline.layout import NULLS
from parsiflow.pipeline.resolve import Located, Resolver, located
from parsiflow.pipeline.tasks import Task
from parsiflow.stages.catalog import STAGES

ANALYSES = [name for name in STAGES if name != "simulate"]
TREES_FROM = "trees_from"
TAKE_TREES = ("scenarios", "neutrality", "network")
_SIMULATED = {
    "locus": {"data": "loci.ms"},
    "alignment": {"data": "alignment.fasta"},
    "family": {"gene_tree": "gene_tree.nwk", "info": "info.txt"},
}
_MOST_TRUTH_FILES = 100
_CIRCULAR = "The genealogy was built with the focal sites, which can make M too small."

Variants = dict[str, dict[str, Located]]  # by stage, then by name


def declared_variants(config: Config, resolver: Resolver) -> Variants:
    """The options under `analyses`. All are checked, used or not."""
    variants: Variants = {stage: {DEFAULT_VARIANT: {}} for stage in ANALYSES}
    for key, settings in config.analyses.items():
        place = ("analyses", key)
        stage = _stage_named(key, place)
        known = {*STAGES[stage].options.model_fields, TREES_FROM}
        variants[stage] = split_variants(settings or {}, known, place)
        for name, values in variants[stage].items():
            _stage_options(stage, values, resolver, (*place, name))
    return variants


class DatasetPlanner:
    """Makes `tasks`, in which each task comes after those that it reads from."""

    def __init__(self, name: str, config: Config, variants: Variants, resolver: Resolver) -> None:
        self.name, self.config, self.variants, self.resolver = name, config, variants, resolver
        self.place: Place = ("datasets", name)
        self.tasks: dict[tuple[str, str], Task] = {}
        self.files: dict[str, Path] = {}
        self.own_options: dict[str, Located] = {}
        self.wanted: list[tuple[str, str]] = []

    def plan(self, dataset: Dataset) -> list[Task]:
        for key, path in dataset:
            if isinstance(path, Path):
                self.files[key] = self.resolver.file(path, (*self.place, key))
        for key, values in dataset.options.items():
            place = (*self.place, "options", key)
            self.own_options[_stage_named(key, place)] = located(values, place)
        self.wanted = list(self._requested(dataset.analyses))
        if dataset.simulate:
            self._simulate(dataset.simulate)
        elif not self.wanted:
            advice = f"list its analyses ({', '.join(ANALYSES)})"
            raise OptionError(self.place, f"there is nothing to do: {advice}")
        for stage, variant in self.wanted:
            self._analysis(stage, variant)
        return list(self.tasks.values())

    def _requested(self, entries: list[str]) -> Iterator[tuple[str, str]]:
        for i, entry in enumerate(entries):
            place = (*self.place, "analyses", i)
            name, _, variant = entry.partition("/")
            stage = _stage_named(name, place)
            for each in [variant] if variant else self.variants[stage]:
                yield stage, self._known_variant(stage, each, place)

    def _known_variant(self, stage: str, variant: str, place: Place) -> str:
        if variant not in self.variants[stage]:
            hint = suggestion(variant, self.variants[stage])
            raise OptionError(place, f"{stage} has no variant '{variant}'{hint}")
        return variant

    def _simulate(self, given: SimulateOptions) -> None:
        place = (*self.place, "simulate")
        values = located(given.model_dump(exclude_unset=True), place)
        options = self.resolver.options(SimulateOptions, values, place)
        if options.model == "locus":
            truth = {"trees"} if options.replicates <= _MOST_TRUTH_FILES else set()
            options = options.changed(write=sorted({*options.write, "ms", *truth}))
        elif options.replicates > 1 and self.wanted:
            cause = "a data set is one alignment or family; for many, write a study"
            raise OptionError((*place, "replicates"), cause)
        task = self._add("simulate", DEFAULT_VARIANT, options, {})
        for key, name in _SIMULATED[options.model].items():
            if key in self.files:
                raise OptionError((*self.place, key), f"give either {key} or simulate")
            self.files[key] = task.folder / name

    def _analysis(self, stage: str, variant: str) -> Task:
        if (stage, variant) in self.tasks:
            return self.tasks[stage, variant]
        values = self.variants[stage][variant] | self.own_options.get(stage, {})
        options = _stage_options(stage, values, self.resolver, self.place)
        built = None
        if TREES_FROM in values:
            built = self._analysis("trees", self._known_variant("trees", *values[TREES_FROM]))
        own_tree, files, note = self.files.get("tree"), self.files, ""
        if stage == "scenarios" and (built or not own_tree):
            built = built or self._analysis("trees", next(iter(self.variants["trees"])))
            files = files | {"tree": built.folder / "tree.nwk"}
        elif stage == "neutrality":
            tree = built.folder / "tree.nwk" if built else options.tree or own_tree
            options = options.model_copy(update={"tree": tree, "nulls": options.nulls or NULLS})
            note = _CIRCULAR if built else ""
        elif stage == "network" and options.method == "ump" and not options.trees:
            built = built or (None if own_tree else self._matching_search(options))
            trees = built.folder / "trees.nex" if built else own_tree
            options = options.model_copy(update={"trees": trees})
        return self._add(stage, variant, options, self._inputs(stage, files), note)

    def _inputs(self, stage: str, files: dict[str, Path]) -> dict[str, Path]:
        inputs = {}
        for name in STAGES[stage].inputs:
            key = name if name in Dataset.model_fields else "data"
            if key not in files:
                cause = f"{stage} needs '{key}', or a simulation that gives it"
                raise OptionError(self.place, cause)
            inputs[name] = files[key]
        return inputs

    def _matching_search(self, options: Options) -> Task | None:
        """A parsimony search that this data set runs anyway, on the same sites."""
        needed = options.model_dump(include=set(MissingDataOptions.model_fields))
        needed["method"] = "parsimony"
        for task in (self._analysis(*pair) for pair in self.wanted if pair[0] == "trees"):
            if task.options.model_dump(include=set(needed)) == needed:
                return task
        return None

    def _add(
        self, stage: str, variant: str, options: Options, inputs: dict[str, Path], note: str = ""
    ) -> Task:
        read = {file.parent for file in (*inputs.values(), *options.files())}
        upstream = tuple(task.folder for task in self.tasks.values() if task.folder in read)
        seed = derive_seed(self.config.seed, self.name, stage, variant)
        figures = self.config.figures
        task = Task(self.name, stage, variant, options, seed, figures, inputs, upstream, note)
        return self.tasks.setdefault((stage, variant), task)


def _stage_named(name: str, place: Place) -> str:
    if normal_key(name) not in ANALYSES:
        raise OptionError(place, f"unknown analysis '{name}'{suggestion(name, ANALYSES)}")
    return normal_key(name)


def _stage_options(stage: str, values: Located, resolver: Resolver, place: Place) -> Any:
    if stage in TAKE_TREES:
        values = {key: value for key, value in values.items() if key != TREES_FROM}
    return resolver.options(STAGES[stage].options, values, place)
