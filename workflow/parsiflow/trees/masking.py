"""The policies for missing data and gaps, which turn an alignment into comparable sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from parsiflow.core.alignment import GAP, Alignment, is_single
from parsiflow.core.errors import InputError, caution, counted, listing
from parsiflow.core.table import Table
from parsiflow.options.trees import MissingDataOptions


@dataclass(frozen=True, eq=False)
class Sites:
    """The variable sites, as state masks for every sequence, dropped or not.

    `compared` counts the columns that were kept, variable or not. A coded indel has the states
    0 (absent) and 1 (present).
    """

    alignment: Alignment
    masks: np.ndarray
    labels: Sequence[str]
    kept_rows: np.ndarray
    missing_share: np.ndarray
    compared: int
    dropped_labels: Sequence[str]

    def canonical_rows(self) -> list[int]:
        """The kept rows by sequence, so that results do not depend on the order of the input."""
        rows, names = self.kept_rows.tolist(), self.alignment.names
        return sorted(rows, key=lambda row: (self.masks[row].tobytes(), names[row]))

    def dropped_table(self) -> Table:
        return Table(["site"], [[label] for label in self.dropped_labels])


def mask_sites(alignment: Alignment, options: MissingDataOptions, purpose: str) -> Sites:
    alignment.require_nucleotides(purpose)
    masks = alignment.masks
    labels = [f"{position:.12g}" for position in alignment.site_positions().tolist()]
    unknown = ~is_single(masks)
    if options.gaps != "missing":
        gaps = alignment.characters == GAP
        if options.gaps == "fifth_state":
            gap_state = 1 << len(alignment.states)
            masks = np.where(gaps, gap_state, masks).astype(masks.dtype)
            unknown &= ~gaps
    share = (unknown & ~_inner_gaps(gaps) if options.gaps == "indel" else unknown).mean(axis=1)
    rows = _kept_rows(alignment, share, options)
    dropped = unknown[rows].any(axis=0) & (options.missing != "pairwise")
    if dropped.all() and options.gaps != "indel":
        raise InputError(
            "every column has a gap or an ambiguous base in some sequence; "
            "set missing to drop_sequences or pairwise"
        )
    if dropped.any():
        caution(
            f"{int(dropped.sum()):,} of {counted(alignment.length, 'column')} had a gap or an "
            "ambiguous base and were dropped."
        )
    variable = np.flatnonzero(~dropped & (np.bitwise_and.reduce(masks[rows], axis=0) == 0))
    masks, kept_labels = np.take(masks, variable, axis=1), [labels[site] for site in variable]
    if options.gaps == "indel":
        spans, present = _indels(_inner_gaps(gaps), rows)
        masks = np.hstack([masks, (1 + present).astype(masks.dtype)])
        kept_labels += [f"indel{labels[start]}-{labels[stop - 1]}" for start, stop in spans]
    dropped_labels = [labels[site] for site in np.flatnonzero(dropped)]
    return Sites(alignment, masks, kept_labels, rows, share, int((~dropped).sum()), dropped_labels)


def _kept_rows(alignment: Alignment, share: np.ndarray, options: MissingDataOptions) -> np.ndarray:
    kept = (share <= options.max_missing) | (options.missing != "drop_sequences")
    if not kept.any():
        raise InputError(f"every sequence lacks over {options.max_missing:.0%}; raise max_missing")
    if dropped := [alignment.names[row] for row in np.flatnonzero(~kept).tolist()]:
        caution(
            f"{counted(len(dropped), 'sequence')} with over {options.max_missing:.3g} of their "
            f"sites missing were dropped: {listing(dropped)}."
        )
    return np.flatnonzero(kept)


def _inner_gaps(gaps: np.ndarray) -> np.ndarray:
    """Gaps at the ends of a sequence are sequence that was not read, not indels."""
    leading = np.logical_and.accumulate(gaps, axis=1)
    return gaps & ~leading & ~np.logical_and.accumulate(gaps[:, ::-1], axis=1)[:, ::-1]


def _indels(gaps: np.ndarray, rows: np.ndarray) -> tuple[list[tuple[int, int]], np.ndarray]:
    """Each distinct run of gaps that some kept rows have and some lack, and who has it."""
    edges = np.diff(gaps.astype(np.int8), axis=1, prepend=0, append=0)
    owners, starts = np.nonzero(edges == 1)
    spans, which = np.unique(np.c_[starts, np.nonzero(edges == -1)[1]], axis=0, return_inverse=True)
    present = np.zeros((len(gaps), len(spans)), np.uint8)
    present[owners, which] = 1
    variable = np.ptp(present[rows], axis=0) > 0
    return [(start, stop) for start, stop in spans[variable].tolist()], present[:, variable]
