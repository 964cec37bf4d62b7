"""Options of the stage that infers dated genealogies of chromosomes."""

from pathlib import Path
from typing import Self

from pydantic import field_validator, model_validator

from parsiflow.options.base import option
from parsiflow.options.selection import Selection


class GenealogyOptions(Selection):
    mutation_rate: float = option(
        ..., "For each base and generation. It sets the scale of time.", ge=1e-14, le=1e-2
    )
    recombination_rate: float | None = option(
        None,
        "For each base and generation. Without it or a map, the mutation rate is taken.",
        ge=0,
        le=1e-2,
    )
    recombination_map: Path | None = option(
        None, "A genetic map in the form of HapMap, PLINK or SHAPEIT."
    )
    chains: int = option(
        6, "Markov chains in each window. More are slower and a little truer.", ge=1, le=200
    )
    tree_at: list[str] = option(
        [], "Show the trees at these places: POSITION or CONTIG:POSITION. By default, the middle."
    )
    jobs: int = option(1, "Workflow jobs that share the windows.", ge=1, le=1000)

    @field_validator("tree_at", mode="before")
    @classmethod
    def _places_parse(cls, places: object) -> list[str]:
        texts = [str(place) for place in (places if isinstance(places, list) else [places])]
        for text in texts:
            position = text.rpartition(":")[2]
            if not position.isdecimal() or position != str(int(position)):
                raise ValueError(f"'{text}' is not POSITION or CONTIG:POSITION, without commas")
        return texts

    @model_validator(mode="after")
    def _one_source_of_recombination(self) -> Self:
        if self.recombination_map and self.recombination_rate is not None:
            raise ValueError("give either recombination_rate or recombination_map")
        return self
