"""Options of scenario enumeration."""

from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from parsiflow.options.base import option
from parsiflow.options.selection import Selection


class ScenarioOptions(Selection):
    ancestral: str | None = option(
        None, "The ancestral state at every locus. By default, a VCF's AA, or else unknown."
    )
    outgroup: str | None = option(
        None, "A sample that gives each locus's ancestral state, and is left out."
    )
    penalties: Path | None = option(
        None, "A table of penalties, from the row's state to the column's."
    )
    iupac: Literal["auto", "yes", "no"] = option(
        "auto", "Whether letters in a table are IUPAC nucleotide codes."
    )
    max_listed: int = option(100, "The most scenarios listed for a locus.", ge=0)
    max_reconstructed: int = option(
        100, "The most loci, those with the most changes, whose ancestral states are given.", ge=0
    )
    sample: bool = option(
        False, "Beyond max_listed, list a uniform sample in place of the first ones."
    )
    draws: int = option(1000, "Scenarios drawn where (M, Max, Tot) cannot be had exactly.", ge=1)
    counts_only: bool = option(
        False, "Give only each locus's minimum and count; fastest for many sites."
    )

    @model_validator(mode="after")
    def _one_ancestor(self) -> Self:
        if self.ancestral and self.outgroup:
            raise ValueError("give either ancestral or outgroup")
        return self
