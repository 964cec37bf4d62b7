"""The size of a data set, as far as the cost of work on it goes."""

from typing import NamedTuple


class Size(NamedTuple):
    """Samples are sequences, haplotypes, or the genes of a typical family.

    `diversity` is the share of the sites that vary.
    """

    samples: int = 0
    sites: int = 0
    families: int = 1
    diversity: float = 1.0

    @property
    def variable_sites(self) -> float:
        return self.sites * self.diversity

    @property
    def cells(self) -> int:
        return self.samples * self.sites
