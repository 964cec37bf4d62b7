"""The policies for missing data and gaps, which turn an alignment into comparable sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from parsiflow.core.alphabets import is_single
from parsiflow.core.characters import Characters
from parsiflow.core.errors import InputError, caution, counted, listing
from parsiflow.core.table import Table
from parsiflow.options.trees import MissingDataOptions

_MOST_BLAMED = 3


@dataclass(frozen=True, eq=False)
class Sites:
    """The variable sites, as state masks for every sequence, dropped or not.

    `compared` counts the columns that were kept, variable or not. A coded indel has the states
    0 (absent) and 1 (present).
    """

    alignment: Characters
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


def mask_sites(alignment: Characters, options: MissingDataOptions) -> Sites:
    masks = alignment.masks
    labels = alignment.column_labels()
    unknown = ~is_single(masks)
    if options.gaps != "missing":
        gaps = alignment.gaps
        if options.gaps == "fifth_state":
            gap_state = 1 << alignment.width
            masks = np.where(gaps, gap_state, masks).astype(masks.dtype)
            unknown &= ~gaps
    share = (unknown & ~_inner_gaps(gaps) if options.gaps == "indel" else unknown).mean(axis=1)
    rows = _kept_rows(alignment, share, options)
    dropped = unknown[rows].any(axis=0) & (options.missing != "pairwise")
    if dropped.any():
        _report_dropping(alignment, masks[rows], unknown[rows], rows, options)
    variable = np.flatnonzero(~dropped & (np.bitwise_and.reduce(masks[rows], axis=0) == 0))
    masks, kept_labels = (
        np.take(masks, variable, axis=1),
        [labels[site] for site in variable.tolist()],
    )
    if options.gaps == "indel":
        spans, present = _indels(_inner_gaps(gaps), rows)
        masks = np.hstack([masks, (1 + present).astype(masks.dtype)])
        kept_labels += [f"indel{labels[start]}-{labels[stop - 1]}" for start, stop in spans]
    dropped_labels = [labels[site] for site in np.flatnonzero(dropped).tolist()]
    return Sites(alignment, masks, kept_labels, rows, share, int((~dropped).sum()), dropped_labels)


def _report_dropping(
    alignment: Characters,
    masks: np.ndarray,
    unknown: np.ndarray,
    rows: np.ndarray,
    options: MissingDataOptions,
) -> None:
    """One short read can take most sites with it, so say what was lost and through whom."""
    dropped, lacking = unknown.any(axis=0), np.count_nonzero(unknown, axis=1)
    worst = np.argsort(-lacking, kind="stable")[: min(_MOST_BLAMED, np.count_nonzero(lacking))]
    blamed = listing(f"{alignment.names[rows[i]]} ({lacking[i]:,})" for i in worst.tolist())
    advice = "set missing to drop_sequences or pairwise"
    if dropped.all() and options.gaps != "indel":
        cause = f"every column has a gap or an ambiguous base in some sequence, most in {blamed}"
        raise InputError(f"{cause}; {advice}")
    message = (
        f"{int(dropped.sum()):,} of {counted(alignment.length, 'column')} had a gap or an "
        "ambiguous base and were dropped."
    )
    varies = np.bitwise_and.reduce(masks, axis=0) == 0
    if lost := int(np.sum(varies & dropped)):
        message += (
            f" They hold {lost:,} of the {counted(int(varies.sum()), 'variable site')}, so "
            f"sequences may look closer than they are. Most are lacking in {blamed}; {advice} "
            "to keep more."
        )
    caution(message)


def _kept_rows(alignment: Characters, share: np.ndarray, options: MissingDataOptions) -> np.ndarray:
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
