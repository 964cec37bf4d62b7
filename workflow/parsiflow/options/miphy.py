"""Options of gene family clustering."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from parsiflow.options.base import Options, Pattern, option


class MiphyOptions(Options):
    spread: Literal["mds", "tree", "none"] = option(
        "mds", "Refine groups by their spread: in MIPhy's embedding, along the tree, or not at all."
    )
    duplication_weight: float = option(1.0, "Cost of a duplication.", ge=0)
    incongruence_weight: float = option(0.5, "Cost of an incongruence.", ge=0)
    loss_weight: float = option(1.0, "Cost of a loss.", ge=0)
    spread_weight: float = option(1.0, "Weight of a group's relative spread.", ge=0)
    merge_singletons: bool = option(
        False, "Make every lone gene join its sister clade in one group."
    )
    only_species: list[str] = option(
        [], "List only the genes of these species in the per-gene files."
    )
    species_table: Path | None = option(None, "A table of genes and their species.")
    species_pattern: Pattern | None = option(
        None, "A regular expression whose first group is the species in a gene's name."
    )
    root: Literal["keep", "midpoint", "score"] = option(
        "keep", "Keep the gene tree's root, or move it to the midpoint or to the least score."
    )
    outgroup: list[str] = option(
        [], "Root the gene tree on these genes, or on the genes of these species."
    )
    species_outgroup: list[str] = option([], "Root the species tree on these species.")
    min_support: float | None = option(
        None, "Collapse branches with less support, then resolve them anew."
    )
    robustness: bool = option(False, "Count how often each group recurs over a grid of weights.")
    bootstrap: Path | None = option(None, "Trees over which to count how often each group recurs.")
    jobs: int = option(1, "Workflow jobs that share a batch of families.", ge=1, le=1000)

    @model_validator(mode="after")
    def _no_two_sources(self) -> Self:
        if self.outgroup and self.root != "keep":
            raise ValueError("give either outgroup or root")
        if self.species_table and self.species_pattern:
            raise ValueError("give either species_table or species_pattern")
        return self
