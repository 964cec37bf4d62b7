"""Options of the statistics of diversity."""

from parsiflow.options.base import option
from parsiflow.options.selection import Selection
from parsiflow.options.trees import MissingDataOptions


class DiversityOptions(MissingDataOptions, Selection):
    group_column: str | None = option(
        None, "The table's column that groups the populations, for an AMOVA of two levels."
    )
    permutations: int = option(1000, "For each test of Φ and Fst; 0 skips them.", ge=0, le=10**6)
    simulations: int = option(
        1000, "Neutral samples for each test of D and Fs; 0 skips them.", ge=0, le=10**6
    )
