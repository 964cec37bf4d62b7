"""Peeling off the rows and columns that cannot affect which history is most parsimonious."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Reduction:
    """The rows and columns that remain. Each of `joins` lists rows, first the one that stays,
    that form a clade in some best history; later joins contain earlier ones."""

    rows: np.ndarray
    columns: np.ndarray
    joins: list[list[int]]


def reduce_matrix(
    masks: np.ndarray, root: np.ndarray | None = None, merge_rows: bool = True
) -> Reduction:
    """Drop uninformative columns and merge equal rows, in turn, until neither is possible."""
    rows, columns = np.arange(len(masks)), np.arange(masks.shape[1])
    joins: list[list[int]] = []
    while True:
        present = masks[np.ix_(rows, columns)]
        informative = informative_columns(present, None if root is None else root[columns])
        columns = columns[informative]
        groups: dict[bytes, list[int]] = {}
        for row, values in zip(rows.tolist(), present[:, informative], strict=True):
            groups.setdefault(values.tobytes(), []).append(row)
        if len(groups) == len(rows) or (len(columns) and not merge_rows):
            return Reduction(rows, columns, joins)
        joins += [group for group in groups.values() if len(group) > 1]
        rows = np.array([group[0] for group in groups.values()])


def informative_columns(masks: np.ndarray, root: np.ndarray | None = None) -> np.ndarray:
    """False where all rows but at most one allow some one state (the root's, if given)."""
    informative = np.ones(masks.shape[1], bool)
    for state in range(int(masks.max(initial=1)).bit_length()):
        nearly_all = np.count_nonzero(masks & (1 << state) == 0, axis=0) <= 1
        informative &= ~(nearly_all if root is None else nearly_all & (root == 1 << state))
    return informative
