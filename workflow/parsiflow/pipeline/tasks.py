"""The tasks of a data set: which stage runs with which options, on whose output."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from parsiflow.core.errors import suggestion
from parsiflow.core.fingerprint import derive_seed, source_hash
from parsiflow.options.base import OptionError, Options, Place, normal_key
from parsiflow.options.trees import MissingDataOptions
from parsiflow.pipeline.config import DEFAULT_VARIANT, Config, Dataset, located, split_variants
from parsiflow.pipeline.resolve import Located, Resolver
from parsiflow.stages.catalog import STAGES

RESULTS = Path("results")
NULLS = RESULTS / "nulls"
FAILURES = RESULTS / "failures.txt"
ANALYSES = [name for name in STAGES if name != "simulate"]
TREES_FROM = "trees_from"
TAKE_TREES = ("scenarios", "neutrality", "network")
_SIMULATED = {
    "locus": {"data": "loci.ms"},
    "alignment": {"data": "alignment.fasta"},
    "family": {"gene_tree": "gene_tree.nwk", "info": "info.txt"},
}
_MOST_TRUTH_FILES = 100


@dataclass(frozen=True)
class Task:
    """`upstream` are the folders of the tasks whose files this one reads."""

    dataset: str
    stage: str
    variant: str
    options: Options
    seed: int
    figures: bool
    inputs: dict[str, Path] = field(default_factory=dict)
    upstream: tuple[Path, ...] = ()
    note: str = ""

    @property
    def folder(self) -> Path:
        return RESULTS / "datasets" / self.dataset / self.stage / self.variant

    @property
    def user_files(self) -> list[Path]:
        return [
            file
            for file in (*self.inputs.values(), *self.options.files())
            if file.parent not in self.upstream
        ]

    @property
    def parts(self) -> list[Path]:
        """The files of the jobs that share the task's work, if several do."""
        jobs = getattr(self.options, "jobs", 1)
        folder = RESULTS / "parts" / self.dataset / self.stage / self.variant
        return [folder / f"{part}.json" for part in range(jobs * (jobs > 1))]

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
        }
        return json.dumps(
            self.description() | more | {"code": source_hash(STAGES[self.stage].module_name)}
        )


def declared_variants(config: Config, resolver: Resolver) -> dict[str, dict[str, Located]]:
    """By stage and variant, the options under `analyses`. All are checked, used or not."""
    variants: dict[str, dict[str, Located]] = {stage: {DEFAULT_VARIANT: {}} for stage in ANALYSES}
    for key, settings in config.analyses.items():
        stage = _stage_named(key, ("analyses", key))
        variants[stage] = split_variants(
            settings or {}, {*STAGES[stage].options.model_fields, TREES_FROM}, ("analyses", key)
        )
        for name, values in variants[stage].items():
            resolver.options(
                STAGES[stage].options, _without_source(stage, values), ("analyses", key, name)
            )
    return variants


class DatasetPlanner:
    def __init__(
        self,
        name: str,
        dataset: Dataset,
        config: Config,
        variants: dict[str, dict[str, Located]],
        resolver: Resolver,
    ) -> None:
        self.name, self.config, self.variants, self.resolver = name, config, variants, resolver
        self.place: Place = ("datasets", name)
        self.tasks: dict[tuple[str, str], Task] = {}
        self.files = {
            key: resolver.file(path, (*self.place, key))
            for key, path in dataset
            if isinstance(path, Path)
        }
        self.own = {
            _stage_named(k, at := (*self.place, "options", k)): located(v, at)
            for k, v in dataset.options.items()
        }
        if dataset.simulate:
            self._simulate(dataset)
        elif not dataset.analyses:
            raise OptionError(
                self.place, f"there is nothing to do: list its analyses ({', '.join(ANALYSES)})"
            )
        self.wanted = [
            pair
            for i, entry in enumerate(dataset.analyses)
            for pair in self._expand(entry, (*self.place, "analyses", i))
        ]
        for stage, variant in self.wanted:
            self._analysis(stage, variant)

    def _simulate(self, dataset: Dataset) -> None:
        assert dataset.simulate
        values = located(dataset.simulate.model_dump(exclude_unset=True), (*self.place, "simulate"))
        options = self.resolver.options(type(dataset.simulate), values, self.place)
        if options.model == "locus":
            truth = ["trees"] * (options.replicates <= _MOST_TRUTH_FILES)
            options = options.changed(write=sorted({*options.write, "ms", *truth}))
        elif options.replicates > 1 and dataset.analyses:
            raise OptionError(
                (*self.place, "simulate", "replicates"),
                "a data set is one alignment or family; for many, write a study",
            )
        task = self._add("simulate", DEFAULT_VARIANT, options, {})
        for key, name in _SIMULATED[options.model].items():
            if key in self.files:
                raise OptionError((*self.place, key), f"give either {key} or simulate")
            self.files[key] = task.folder / name

    def _expand(self, entry: str, place: Place) -> list[tuple[str, str]]:
        name, _, variant = entry.partition("/")
        stage = _stage_named(name, place)
        if variant:
            self._require_variant(stage, variant, place)
        return [(stage, name) for name in ([variant] if variant else self.variants[stage])]

    def _require_variant(self, stage: str, variant: str, place: Place) -> None:
        if variant not in self.variants[stage]:
            raise OptionError(
                place,
                f"{stage} has no variant '{variant}'{suggestion(variant, self.variants[stage])}",
            )

    def _analysis(self, stage: str, variant: str) -> Task:
        if (stage, variant) in self.tasks:
            return self.tasks[stage, variant]
        values = self.variants[stage][variant] | self.own.get(stage, {})
        options: Any = self.resolver.options(
            STAGES[stage].options, _without_source(stage, values), self.place
        )
        built = None
        if TREES_FROM in values:
            self._require_variant("trees", *values[TREES_FROM])
            built = self._analysis("trees", values[TREES_FROM][0])
        inputs, note = {}, ""
        if stage == "scenarios" and (built or "tree" not in self.files):
            inputs["tree"] = (
                built or self._analysis("trees", next(iter(self.variants["trees"])))
            ).folder / "tree.nwk"
        elif stage == "neutrality":
            tree = built.folder / "tree.nwk" if built else options.tree or self.files.get("tree")
            options = options.model_copy(update={"tree": tree, "nulls": options.nulls or NULLS})
            note = (
                "The genealogy was built with the focal sites, which can make M too small."
                * bool(built)
            )
        elif (
            stage == "network"
            and options.method == "ump"
            and not options.trees
            and (built := built or self._matching_trees(options))
        ):
            options = options.model_copy(update={"trees": built.folder / "trees.nex"})
        for name in STAGES[stage].inputs.keys() - inputs.keys():
            key = name if name in Dataset.model_fields else "data"
            if key not in self.files:
                raise OptionError(
                    self.place, f"{stage} needs '{key}', or a simulation that gives it"
                )
            inputs[name] = self.files[key]
        return self._add(stage, variant, options, dict(sorted(inputs.items())), note)

    def _matching_trees(self, options: Options) -> Task | None:
        """A parsimony search that this data set runs anyway, on the same sites."""
        for task in (self._analysis(*pair) for pair in self.wanted if pair[0] == "trees"):
            same_sites = all(
                getattr(task.options, key) == getattr(options, key)
                for key in MissingDataOptions.model_fields
            )
            if same_sites and dict(task.options)["method"] == "parsimony":
                return task
        return None

    def _add(
        self, stage: str, variant: str, options: Options, inputs: dict[str, Path], note: str = ""
    ) -> Task:
        read = {file.parent for file in (*inputs.values(), *options.files())}
        upstream = tuple(task.folder for task in self.tasks.values() if task.folder in read)
        seed = derive_seed(self.config.seed, self.name, stage, variant)
        task = self.tasks[stage, variant] = Task(
            self.name, stage, variant, options, seed, self.config.figures, inputs, upstream, note
        )
        return task


def _stage_named(name: str, place: Place) -> str:
    if normal_key(name) not in ANALYSES:
        raise OptionError(place, f"unknown analysis '{name}'{suggestion(name, ANALYSES)}")
    return normal_key(name)


def _without_source(stage: str, values: Located) -> Located:
    return {
        key: value for key, value in values.items() if key != TREES_FROM or stage not in TAKE_TREES
    }
