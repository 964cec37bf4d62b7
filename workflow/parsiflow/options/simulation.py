"""Options of the simulators."""

from pathlib import Path
from typing import Literal, Self

from pydantic import field_validator, model_validator

from parsiflow.options.base import Options, option

Model = Literal["locus", "alignment", "family"]


class DemographyOptions(Options):
    growth: float = option(
        0.0, "Exponential growth rate per 4N generations, as ms's -G.", ge=-1e3, le=1e6
    )
    size_changes: list[str] = option(
        [],
        "TIME:SIZE pairs, as ms's -eN: from TIME (in 4N generations) backwards the size is "
        "SIZE × N. The first one ends the growth.",
    )

    @field_validator("size_changes")
    @classmethod
    def _are_ordered_pairs(cls, changes: list[str]) -> list[str]:
        previous = 0.0
        for change in changes:
            try:
                time, size = map(float, change.split(":"))
            except ValueError:
                raise ValueError(f"'{change}' is not TIME:SIZE, such as 0.1:0.5") from None
            if not (previous < time <= 1e3 and 1e-4 <= size <= 1e4):
                raise ValueError(
                    f"'{change}' needs a later time than the last, up to 1000, and a size from "
                    "1e-4 to 1e4"
                )
            previous = time
        return changes

    @model_validator(mode="after")
    def _growth_is_bounded(self) -> Self:
        if self.growth < 0 and not self.size_changes:
            raise ValueError("negative growth needs a size change to end it")
        if self.epochs and abs(self.growth) * self.epochs[0][0] > 12:
            raise ValueError("the size changes over e^12-fold before the first size change")
        return self

    @property
    def epochs(self) -> tuple[tuple[float, ...], ...]:
        return tuple(tuple(map(float, change.split(":"))) for change in self.size_changes)


class SimulateOptions(DemographyOptions):
    model: Model = option("locus", "A locus of SNPs, a finite-sites alignment, or a gene family.")
    replicates: int = option(1, "How many to simulate.", ge=1, le=10**7)
    samples: int = option(20, "Haploid samples.", ge=2, le=10**6)
    theta: float = option(10.0, "4Nu for the whole flank or alignment.", ge=0, le=1e6)
    rho: float = option(
        0.0, "4Nr for the whole flank or alignment (without selection).", ge=0, le=1e5
    )
    demes: Path | None = option(None, "A demes model; its first living deme is sampled, and is N.")
    theta_mu: float = option(0.0, "locus: 4Nμ, forward mutation at the focal site.", ge=0, le=1e3)
    theta_nu: float = option(0.0, "locus: 4Nν, back mutation at the focal site.", ge=0, le=1e3)
    back_ratio: float | None = option(None, "locus: ν/μ, in place of theta_nu.", ge=0, le=1e3)
    sigma: float = option(0.0, "locus: 4Ns, with fitnesses 1, 1+2hs and 1+2s.", ge=-1e4, le=1e4)
    dominance: float = option(0.5, "locus: h.", ge=-10, le=10)
    wild_type_root: bool = option(False, "locus: keep only loci whose root is wild type.")
    write: list[Literal["ms", "trees"]] = option(
        [], "locus: also write ms text, or tree sequences."
    )
    length: int = option(
        1000, "alignment: sites. locus: span of the tree sequences.", ge=2, le=10**8
    )
    kappa: float = option(2.0, "alignment: HKY's transition/transversion rate ratio.", gt=0)
    gamma_shape: float | None = option(
        None, "alignment: shape of rate variation among sites.", gt=0
    )
    missing: float = option(0.0, "alignment: share of bases replaced by N.", ge=0, lt=1)
    species: int = option(8, "family: species in a random species tree.", ge=2, le=10_000)
    species_tree: Path | None = option(None, "family: a species tree to use in place of that.")
    groups: int = option(10, "family: genes in the species' common ancestor.", ge=1, le=10**5)
    duplication: float = option(0.3, "family: duplications per gene and tree height.", ge=0, le=8)
    loss: float = option(0.2, "family: losses per gene and tree height.", ge=0, le=8)
    incongruence: float = option(
        0.05, "family: chance that a speciation swaps with the next.", ge=0, le=1
    )

    @property
    def back_rate(self) -> float:
        return self.theta_nu if self.back_ratio is None else self.back_ratio * self.theta_mu

    @model_validator(mode="after")
    def _is_simulable(self) -> Self:
        if self.theta_nu and self.back_ratio is not None:
            raise ValueError("give either theta_nu or back_ratio")
        if self.sigma and (self.rho or self.demes):
            raise ValueError("selection (sigma) cannot be combined with rho or demes")
        if self.demes and (self.growth or self.size_changes):
            raise ValueError("give either demes, or growth and size_changes")
        if self.model == "alignment" and self.samples * self.length > 2**31:
            raise ValueError("samples × length is above the limit of 2^31")
        return self
