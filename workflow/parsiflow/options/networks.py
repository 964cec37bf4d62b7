"""Options of haplotype networks."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from parsiflow.options.base import Pattern, option
from parsiflow.options.trees import SearchOptions


class NetworkOptions(SearchOptions):
    method: Literal["msn", "tcs", "median", "mjn", "ump"] = option(
        "mjn",
        "Minimum spanning, statistical parsimony, full median, median-joining, "
        "or the union of maximum parsimony trees.",
    )
    epsilon: int = option(0, "msn, mjn: also keep links this much longer than needed.", ge=0)
    median_links: Literal[2, 3] = option(
        2, "mjn: the links that a median needs to stay. 2 gives PopART's network; 3 a sparser one."
    )
    sequence_length: int | None = option(
        None, "tcs: the true number of sites, if the file holds only some.", ge=1, le=10**10
    )
    confidence: float = option(
        0.95, "tcs: the probability of parsimony that sets the connection limit.", gt=0, lt=1
    )
    limit: int | Literal["none"] | None = option(
        None, "tcs: a fixed connection limit in steps, or none."
    )
    max_nodes: int = option(10_000, "median: refuse a network with more nodes.", ge=1, le=200_000)
    trees: Path | None = option(None, "ump: trees with branch lengths, in place of a search.")
    populations: Path | None = option(
        None, "A table with the columns sample, population and, optionally, count."
    )
    population_pattern: Pattern | None = option(
        None, "A regular expression whose first group is the population in a sequence's name."
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.populations and self.population_pattern:
            raise ValueError("give either populations or population_pattern")
        if isinstance(self.limit, int) and self.limit < 1:
            raise ValueError("limit must be at least 1")
        return self
