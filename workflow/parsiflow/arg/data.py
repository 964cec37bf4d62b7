"""An alignment as the two-allele matrix that ARG inference works on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from parsiflow.arg.history import ABSENT, HistoryBuilder, ancestral_material
from parsiflow.core.alignment import Alignment
from parsiflow.core.errors import InputError, caution, counted
from parsiflow.core.names import find_names
from parsiflow.core.reduction import Reduction, reduce_matrix
from parsiflow.options.arg import ArgOptions

MAX_SEQUENCES, MAX_SITES = 10_000, 20_000  # distinct, and informative


@dataclass(frozen=True, eq=False)
class Biallelic:
    """`matrix` holds 0, 1, or −1 for missing. If `rooted`, allele 0 is ancestral everywhere."""

    names: Sequence[str]
    matrix: np.ndarray
    alleles: Sequence[tuple[str, str]]
    positions: np.ndarray
    rooted: bool
    multiallelic_sites: int = 0
    keep_duplicates: bool = False

    @cached_property
    def reduction(self) -> Reduction:
        masks = np.array([1, 2, 3], np.uint8)[self.matrix]
        root = np.ones(masks.shape[1], np.uint8) if self.rooted else None
        reduction = reduce_matrix(masks, root, merge_rows=not self.keep_duplicates)
        sequences, sites = len(reduction.rows), len(reduction.columns)
        if sequences > MAX_SEQUENCES or sites > MAX_SITES:
            raise InputError(
                f"{sequences:,} distinct sequences by {sites:,} informative sites "
                f"is beyond the limit of {MAX_SEQUENCES:,} by {MAX_SITES:,}; split the region"
            )
        return reduction

    @cached_property
    def core(self) -> np.ndarray:
        """The part of the matrix that needs a search."""
        kept = np.ix_(self.reduction.rows, self.reduction.columns)
        return np.ascontiguousarray(self.matrix[kept])

    def expand(self, history: np.ndarray) -> np.ndarray:
        """Turn a history of the core into one of all the data, without idle recombinations."""
        samples, sites = self.matrix.shape
        builder, lineage_of = HistoryBuilder(samples, sites), list(range(samples))
        for rows in self.reduction.joins:
            lineage_of[rows[0]] = builder.coalesce(*(lineage_of[row] for row in rows))
        lineages = [lineage_of[row] for row in self.reduction.rows]
        material = ancestral_material(history)
        parts: dict[int, tuple[int, int]] = {}
        for row in range(len(lineages), len(history)):
            first, second, start, stop = history[row].tolist()
            if second != ABSENT:
                carrying = [lineages[child] for child in (first, second) if material[child]]
                lineages.append(builder.coalesce(*carrying) if carrying else ABSENT)
            elif 0 != material[row] != material[first]:
                if first not in parts:
                    site = self.reduction.columns[start or stop]
                    parts[first] = builder.recombine(lineages[first], site)
                lineages.append(parts[first][start > 0])
            else:
                lineages.append(lineages[first])
        return builder.finish()


def to_biallelic(alignment: Alignment, options: ArgOptions) -> Biallelic:
    root = _root_row(alignment, options.root)
    rows = [row for row in range(len(alignment.names)) if row != root]
    if not rows:
        raise InputError("there is no sequence besides the root")
    masks, states = alignment.masks[rows], alignment.states
    counts = np.array([(masks == 1 << state).sum(axis=0) for state in range(len(states))])
    rank = counts.astype(float)
    if root is not None:
        is_root = np.array([alignment.masks[root] == 1 << state for state in range(len(states))])
        rank[is_root] = np.inf
        if unknown := int(np.sum(~is_root.any(axis=0) & ((counts > 0).sum(axis=0) > 1))):
            caution(
                f"The root is missing at {counted(unknown, 'variable site')}; there the "
                "commonest allele was taken for it."
            )
    elif alignment.alphabet == "digits":
        binary = ~counts[2:].any(axis=0)
        rank[0, binary | (options.root == "zero")] = np.inf
        rank[1, binary] = len(rows) + 1
    pairs = np.argsort(-rank, axis=0, kind="stable")[:2]
    bits = (1 << pairs).astype(masks.dtype)
    matrix = np.select([masks == bits[0], masks == bits[1]], [np.int8(0), np.int8(1)], np.int8(-1))
    multiallelic = (rank > 0).sum(axis=0) > 2
    kept = ~multiallelic | (options.multiallelic == "missing")
    if multiallelic.any():
        fate = "their rarer alleles were treated as missing" if kept.all() else "they were dropped"
        caution(f"{counted(int(multiallelic.sum()), 'site')} had more than two alleles; {fate}.")
    if not kept.any():
        raise InputError("no site is left once those with more than two alleles are dropped")
    return Biallelic(
        names=[alignment.names[row] for row in rows],
        matrix=matrix[:, kept],
        alleles=[(states[a], states[b]) for a, b in pairs.T[kept].tolist()],
        positions=_distinct(alignment.site_positions()[kept]),
        rooted=options.root is not None,
        multiallelic_sites=int(multiallelic.sum()),
        keep_duplicates=options.costs.errors_only,
    )


def _root_row(alignment: Alignment, root: str | None) -> int | None:
    if root == "zero" and alignment.alphabet != "digits":
        raise InputError("root 'zero' needs data of 0 and 1; name the root, or say 'first'")
    if root is None or root == "zero":
        return None
    return 0 if root == "first" else find_names([root], alignment.names, "root sequence")[0]


def _distinct(positions: np.ndarray) -> np.ndarray:
    """tskit allows one site at a position, so a repeat moves on by the least possible step."""
    moved = positions.astype(float)
    if repeats := int(np.sum(np.diff(moved) <= 0)):
        caution(f"{counted(repeats, 'site')} had the position of the last, and moved just past it.")
        for site in range(1, len(moved)):
            moved[site] = max(moved[site], np.nextafter(moved[site - 1], np.inf))
    return moved
