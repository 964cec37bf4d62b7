"""Options of tree building, and the policies for missing data that networks share."""

from typing import Literal, Self

from pydantic import model_validator

from parsiflow.options.base import Options, option
from parsiflow.options.selection import Selection


class MissingDataOptions(Options):
    missing: Literal["pairwise", "drop_columns", "drop_sequences"] = option(
        "pairwise",
        "Keep everything, with an unknown cell as any of its states; drop each column with missing "
        "data, as PopART does; or first drop the sequences above max_missing.",
    )
    max_missing: float = option(
        0.05, "drop_sequences: the largest share of missing sites kept.", ge=0, le=1
    )
    gaps: Literal["missing", "fifth_state", "indel"] = option(
        "missing", "A gap is missing data, a fifth state, or one event for each indel."
    )


class SearchOptions(MissingDataOptions, Selection):
    starts: int = option(2, "Independent parsimony searches.", ge=1)
    patience: int = option(30, "Ratchet rounds without a shorter tree that end a search.", ge=0)
    max_trees: int = option(100, "The most trees kept from a search that is not exact.", ge=1)
    exact_budget: int = option(1_000_000, "Partial trees that branch and bound may examine.", ge=0)


class TreeOptions(SearchOptions):
    method: Literal["parsimony", "nj", "snp"] = option(
        "parsimony", "Maximum parsimony, neighbour joining, or the genealogy that the SNPs support."
    )
    outgroup: list[str] = option([], "Root on these sequences.")
    midpoint: bool = option(False, "Root at the middle of the longest path.")

    @model_validator(mode="after")
    def _one_root(self) -> Self:
        if self.outgroup and self.midpoint:
            raise ValueError("give either outgroup or midpoint")
        return self
