"""Options of ARG inference."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from parsiflow.options.base import option
from parsiflow.options.selection import Selection

OFF = float("inf")


def _read_off(value: object) -> object:
    return OFF if str(value).lower() in ("off", "false", "-1", "-1.0", "inf") else value


Cost = Annotated[float, Field(gt=0, allow_inf_nan=True), BeforeValidator(_read_off)]


class Costs(NamedTuple):
    error: float = 0.5
    recurrent: float = 0.9
    recombination: float = 1.0
    double: float = 2.0

    @property
    def allows_flips(self) -> bool:
        return min(self.error, self.recurrent) < OFF

    @property
    def errors_only(self) -> bool:
        """Whether the only flips allowed are those on one sample."""
        return self.error < OFF and self.recurrent == OFF

    @property
    def allows_recombination(self) -> bool:
        return self.recombination < OFF or self.double < OFF


class ArgOptions(Selection):
    strategy: Literal["rethread", "kwarg"] = option(
        "rethread", "Our local search over whole ARGs, or the published greedy search."
    )
    runs: int = option(2, "Independent seeded runs (for kwarg: at each cost setting).", ge=1)
    effort: float = option(1.0, "Multiplies the length of each rethread run.", gt=0, le=1e4)
    recurrent: bool = option(True, "Allow recurrent mutations and sequencing errors.")
    error_cost: Cost | None = option(None, "Cost of a sequencing error (0.5), or off.")
    recurrent_cost: Cost | None = option(None, "Cost of a recurrent mutation (0.9), or off.")
    recombination_cost: Cost | None = option(None, "Cost of a recombination (1), or off.")
    double_cost: Cost | None = option(None, "Cost of two recombinations in a row (2), or off.")
    temperature: float = option(
        30.0, "kwarg: higher is greedier; -1 always takes a best move.", ge=-1, le=700
    )
    max_recombinations: int | None = option(None, "Keep histories with at most this many.", ge=0)
    max_other_events: int | None = option(
        None, "Keep histories with at most this many errors and recurrent mutations.", ge=0
    )
    root: str | None = option(
        None,
        "A known root: zero (all 0, or a VCF's REF), first (the first sequence), "
        "or the name of the sequence that is the root. By default, the ancestral alleles if any.",
    )
    multiallelic: Literal["missing", "drop"] = option(
        "missing", "At a site with over two alleles: make the rarer ones missing, or drop the site."
    )
    proof_budget: int = option(
        100_000, "States that branch and bound may examine to prove a minimum.", ge=0
    )
    time_limit: float | None = option(None, "Seconds after which the search stops.", gt=0)
    exports: Literal["auto", "all", "none"] = option(
        "auto",
        "Which solutions are also written as text, DOT, GML and Newick. "
        "auto: all of up to 12, else the cheapest and the two ends.",
    )
    jobs: int = option(1, "Workflow jobs that share the runs.", ge=1, le=1000)

    @model_validator(mode="after")
    def _allows_something(self) -> Self:
        if not (self.costs.allows_flips or self.costs.allows_recombination):
            raise ValueError("every kind of event is off; allow at least one")
        return self

    @property
    def given_costs(self) -> dict[str, float]:
        given = {name: getattr(self, f"{name}_cost") for name in Costs._fields}
        return {name: cost for name, cost in given.items() if cost is not None}

    @property
    def costs(self) -> Costs:
        costs = Costs(**self.given_costs)
        if self.double_cost is None:
            costs = costs._replace(double=2 * costs.recombination)
        return costs if self.recurrent else costs._replace(error=OFF, recurrent=OFF)
