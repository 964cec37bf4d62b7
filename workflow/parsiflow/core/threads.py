"""Keeping numerical libraries within the cores that a job was given."""

import os

_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def limit_library_threads(threads: int) -> None:
    """Call this before numpy is imported: the libraries read it once."""
    os.environ.update(dict.fromkeys(_VARIABLES, str(threads)))
