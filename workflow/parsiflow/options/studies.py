"""Options of a simulation study, and what each kind of study can compare and measure."""

from typing import Any, Literal, NamedTuple

from parsiflow.options.arg import ArgOptions
from parsiflow.options.base import Options, option
from parsiflow.options.miphy import MiphyOptions
from parsiflow.options.networks import NetworkOptions
from parsiflow.options.neutrality import NeutralityOptions


class ArgMethodOptions(ArgOptions):
    tool: Literal["parsiflow", "tsinfer"] = option(
        "parsiflow", "tsinfer needs the extra of that name."
    )


class Kind(NamedTuple):
    """`models` are those that it can simulate, the default first. `metrics` maps to axis titles."""

    stage: str
    options: type[Options]
    models: tuple[str, ...]
    batch_size: int
    metrics: dict[str, str]


KINDS = {
    "neutrality": Kind("neutrality", NeutralityOptions, ("locus",), 50_000, {
        "testable": "Share of loci with M ≥ 2",
        "reject_max": "Max rejects",
        "reject_tot": "Tot rejects",
        "reject_tajima_d": "Tajima's D rejects",
        "reject_fu_li_d": "Fu and Li's D rejects",
        "reject_fay_wu_h": "Fay and Wu's H rejects",
        "reject_ewens_watterson": "Ewens–Watterson rejects",
        "m_error": "M less the true M",
        "m_error_ordinary": "M less the true M, by ordinary parsimony",
        "m_distance": "Absolute error of M",
        "m_distance_ordinary": "Absolute error of M, by ordinary parsimony",
    }),
    "networks": Kind("network", NetworkOptions, ("alignment",), 2000, {
        "missed": "True connections missed (share)",
        "false": "False connections added, per true one",
        "loops": "Loops",
    }),
    "arg": Kind("arg", ArgMethodOptions, ("locus", "alignment"), 200, {
        "recombinations": "Recombinations",
        "minimum_known": "Share with a proven minimum",
        "reaches_minimum": "Reaches the fewest recombinations",
        "excess": "Recombinations above the minimum",
        "reaches_parsimony": "Reaches the shortest tree",
        "kc_distance": "Kendall–Colijn distance",
    }),
    "miphy": Kind("miphy", MiphyOptions, ("family",), 5000, {
        "groups_recovered": "True groups recovered (share)",
        "pair_precision": "Grouped pairs that are true",
        "pair_recall": "True pairs that are grouped",
        "duplication_error": "Duplications less the true, per group",
        "loss_error": "Losses less the true, per group",
        "incongruence_error": "Incongruences less the true, per group",
    }),
}  # fmt: skip


class FigureOptions(Options):
    metrics: list[str] = option(..., "The metrics to draw together.", min_length=1)
    x: str | None = option(None, "The grid's parameter on the x axis. By default, its first.")
    panels: str | None = option(
        None, "The parameter that has a panel for each value. By default, the next."
    )
    label: str | None = option(None, "The title of the y axis.")


class StudyOptions(Options):
    kind: Literal["neutrality", "networks", "arg", "miphy"] = option(
        ..., "Which methods are studied."
    )
    replicates: int = option(100, "Replicates at each point of the grid.", ge=1, le=10**8)
    batch_size: int | None = option(
        None, "Replicates in one job. It does not affect the results.", ge=1
    )
    simulate: dict[str, Any] = option({}, "Options of simulate that all points share.")
    grid: dict[str, list[Any]] = option(
        {},
        "Options of simulate, each with its values. Every combination is a point. "
        "A key such as theta=rho varies options together.",
    )
    methods: dict[str, Any] = option({}, "Named sets of the stage's options, as under analyses.")
    metrics: list[str] = option([], "What to measure. By default, all of the kind's metrics.")
    figures: list[FigureOptions] = option([], "What to draw. By default, each metric alone.")
