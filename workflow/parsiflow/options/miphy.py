"""Options of gene family clustering."""

from pathlib import Path
from typing import Literal, Self

from pydantic import field_validator, model_validator

from parsiflow.options.base import Options, Pattern, option

_GENETIC_CODES = {*range(1, 7), *range(9, 17), *range(21, 34)}


class SequenceOptions(Options):
    """All that decides a family's alignment and tree."""

    genetic_code: int = option(1, "NCBI's number of the code of coding sequences.")
    jobs: int = option(1, "Workflow jobs that share a batch of families.", ge=1, le=1000)

    @field_validator("genetic_code")
    @classmethod
    def _is_known(cls, code: int) -> int:
        if code not in _GENETIC_CODES:
            raise ValueError(f"NCBI has no genetic code {code}")
        return code


class MiphyOptions(SequenceOptions):
    grouping: Literal["miphy", "orthologs"] = option(
        "miphy", "Groups of least instability, or of all that descends from one ancestral gene."
    )
    clade: list[str] = option(
        [],
        "Make groups for this clade alone: its name in the species tree, or species that span it.",
    )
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
    reference_species: str | None = option(None, "Name the groups after this species' genes.")
    gene_names: Path | None = option(None, "A table of genes and the names to give their groups.")
    max_pairs: int = option(1_000_000, "List the pairs of orthologs, up to this many.", ge=0)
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

    @model_validator(mode="after")
    def _compatible(self) -> Self:
        if self.outgroup and self.root != "keep":
            raise ValueError("give either outgroup or root")
        if self.species_table and self.species_pattern:
            raise ValueError("give either species_table or species_pattern")
        if self.grouping == "orthologs" and (self.robustness or self.merge_singletons):
            raise ValueError("robustness and merge_singletons belong to the grouping 'miphy'")
        return self

    def for_inferred_trees(self) -> Self:
        """A tree made from sequences has no root to keep."""
        return self.changed(root="score") if self.root == "keep" and not self.outgroup else self
