"""Options of haplotype networks."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from parsiflow.options.base import option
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

    colours: list[str] = option(
        [],
        "Populations in the legend's order, each as NAME or NAME=COLOUR, such as north=#0072b2, "
        "south=teal, or east=3 for the third default fill.",
    )
    layout: Path | None = option(None, "A layout.json of this network, as the report saves it.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if isinstance(self.limit, int) and self.limit < 1:
            raise ValueError("limit must be at least 1")
        return self
