"""Choosing the root's allele at sites where it is not known, though it is at others."""

import numpy as np

_NEIGHBOURS = 25  # on each side


def sites_to_invert(matrix: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    """The unknown sites at which allele 1 as the root conflicts with fewer known neighbours.

    At known sites, 0 is the root's. Two sites conflict if their derived alleles overlap in part.
    """
    known = np.flatnonzero(is_known & (matrix == 1).any(axis=0))
    inverted = []
    for site in np.flatnonzero(~is_known & (matrix == 1).any(axis=0)).tolist():
        place = int(np.searchsorted(known, site))
        near = matrix[:, known[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS]]
        with_0, with_1 = (near[matrix[:, site] == allele] for allele in (0, 1))
        is_shared = (with_0 == 1).any(axis=0) & (with_1 == 1).any(axis=0)
        as_it_is, if_inverted = (
            np.sum(is_shared & (rows == 0).any(axis=0)) for rows in (with_1, with_0)
        )
        if if_inverted < as_it_is:
            inverted.append(site)
    return np.array(inverted, int)
