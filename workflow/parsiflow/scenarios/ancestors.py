"""The states of ancestors, each with its share of the scenarios."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import nlargest

from parsiflow.core.errors import caution, counted
from parsiflow.core.table import Table
from parsiflow.scenarios.loci import Loci

Shares = Sequence[tuple[str, float]]  # the commonest state first


@dataclass(frozen=True)
class Reconstruction:
    """One locus's `shares` for each node. `observed` tips have one state in the data."""

    locus: str
    shares: Sequence[Shares]
    observed: frozenset[int]

    def likeliest(self, node: int) -> tuple[list[str], float]:
        """The states of the greatest share, and that share."""
        most = self.shares[node][0][1]
        return [state for state, share in self.shares[node] if share > most - 1e-9], most


def reconstruct(loci: Loci, locus: int) -> Reconstruction | None:
    """None if no tip has data. A node at which nothing is decided has its parent's states."""
    if not (scenarios := loci.solve(locus)):
        return None
    symbols, decided = loci.symbols[locus], scenarios.state_shares()
    ancestral = int(loci.ancestral[locus])
    above_all = decided[min(decided)] if ancestral < 0 else {ancestral: 1.0}

    def spelt(shares: dict[int, float]) -> Shares:
        named = ((symbols[state], float(f"{share:.10g}")) for state, share in shares.items())
        return sorted(named, key=lambda pair: (-pair[1], pair[0]))

    shares = {-1: spelt(above_all)}
    for node, above in enumerate(loci.tree.parent):
        shares[node] = spelt(decided[node]) if node in decided else shares[above]
    masks = zip(loci.tree.tips, loci.masks[locus].tolist(), strict=True)
    observed = frozenset(tip for tip, mask in masks if mask.bit_count() == 1)
    return Reconstruction(loci.names[locus], list(shares.values())[1:], observed)


def reconstructions(loci: Loci, changes: Sequence[float], most: int) -> Iterator[Reconstruction]:
    """Of all loci, or else of the variable ones with the most changes."""
    chosen: Sequence[int] = range(len(changes))
    if len(changes) > most:
        variable = [locus for locus in chosen if changes[locus]]
        chosen = sorted(nlargest(most, variable, key=changes.__getitem__))
        if len(variable) > most > 0:
            caution(
                f"Ancestral states are given for the {counted(most, 'locus', 'loci')} with the "
                f"most changes, of {len(variable):,} that vary; see max_reconstructed."
            )
    return filter(None, (reconstruct(loci, locus) for locus in chosen))


def ancestral_table(loci: Loci, found: Sequence[Reconstruction]) -> Table:
    """The inner nodes, and the tips whose state is missing or ambiguous."""
    table, names = Table(["locus", "node", "state", "share"]), loci.labelled_tree.names
    for each in found:
        for node, shares in enumerate(each.shares):
            if node not in each.observed:
                table.rows += [(each.locus, names[node], *pair) for pair in shares]
    return table
