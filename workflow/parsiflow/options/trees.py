"""Options of tree building, and the policies for missing data that networks share."""

import re
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from parsiflow.options.base import Options, option
from parsiflow.options.selection import Selection

PARSIMONY_ONLY = ("constraint", "start_tree", "weights", "ordered", "step_matrix")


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
    starts: int = option(2, "The fewest independent parsimony searches.", ge=1)
    hits: int = option(4, "Stop once this many searches have reached the best length.", ge=1)
    patience: int = option(30, "Rounds without a shorter tree that end one search.", ge=0)
    max_trees: int = option(100, "The most trees kept from a search that is not exact.", ge=1)
    exact_budget: int = option(1_000_000, "Partial trees that branch and bound may examine.", ge=0)


class TreeOptions(SearchOptions):
    method: Literal["parsimony", "nj", "snp"] = option(
        "parsimony", "Maximum parsimony, neighbour joining, or the genealogy that the SNPs support."
    )
    outgroup: list[str] = option([], "Root on these sequences.")
    midpoint: bool = option(False, "Root at the middle of the longest path.")
    bootstrap: int = option(0, "Bootstrap replicates, for the support of each branch.", ge=0)
    jackknife: int = option(0, "Jackknife replicates, in place of the bootstrap.", ge=0)
    jobs: int = option(1, "Workflow jobs that share the replicates.", ge=1, le=1000)
    constraint: Path | None = option(None, "A tree whose groups every tree must have.")
    start_tree: Path | None = option(None, "A tree from which the first search begins.")
    exclude: list[str] = option([], "Characters to leave out, such as 1-20 or 3-./3.")
    weights: list[str] = option([], "Weights and their characters, such as 2:1-90 or 0.5:3-./3.")
    ordered: list[str] = option([], "Characters whose numbered states are ordered, or all.")
    step_matrix: Path | None = option(None, "A table of what each change of state costs.")

    @property
    def replicates(self) -> int:
        return self.bootstrap or self.jackknife

    @field_validator("exclude", "ordered", mode="before")
    @classmethod
    def _numbers_as_text(cls, given: Any) -> Any:
        return list(map(str, given if isinstance(given, list | tuple | range) else [given]))

    @field_validator("weights")
    @classmethod
    def _weights_have_characters(cls, items: list[str]) -> list[str]:
        for item in items:
            if not re.fullmatch(r"(\d{1,9}(\.\d*)?|\.\d+)\s*:\s*\S.*", item, re.ASCII):
                raise ValueError(f"'{item}' is not a weight and its characters, such as 2:1-90")
        return items

    @model_validator(mode="after")
    def _without_conflict(self) -> Self:
        if self.outgroup and self.midpoint:
            raise ValueError("give either outgroup or midpoint")
        if self.bootstrap and self.jackknife:
            raise ValueError("give either bootstrap or jackknife")
        for name in PARSIMONY_ONLY:
            if getattr(self, name) and self.method != "parsimony":
                raise ValueError(f"{name} needs the method parsimony")
        return self
