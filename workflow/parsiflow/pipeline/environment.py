"""What a job needs in an environment of its own: the dependencies, and this copy of the library.

Run this module to print the conda environment.
"""

import json
import os
from contextlib import suppress

from parsiflow.core.bundle import BUNDLE, IS_FROM_WHEEL
from parsiflow.core.fingerprint import PACKAGE, value_hash
from parsiflow.pipeline.layout import CONFIG_VARIABLE, STATE

JOB_VARIABLES = (CONFIG_VARIABLE, "PARSIFLOW_CACHE", "PYTHONPATH")
_CONDA = """\
# Made by `make generated` from the requirements beside it; do not edit.
# Snakemake builds from a copy of this file alone, so it cannot refer to them.
channels:
  - conda-forge
dependencies:
  - python >=3.11,<3.14
  - pip
  - pip:
"""
_EXTRAS = ("pyfamsa", "stdpopsim", "tsinfer", "tszip", "veryfasttree")


def conda_environment() -> str:
    pins, more = (
        (BUNDLE / "envs" / name).read_text("utf-8").splitlines()
        for name in ("requirements.txt", "requirements-dev.txt")
    )
    pins += [pin for pin in more if pin.partition("==")[0] in _EXTRAS and pin not in pins]
    return _CONDA + "".join(f"      - {json.dumps(pin)}\n" for pin in pins)


def share_library_with_jobs() -> None:
    """An installed copy is shared through a link: its neighbours were built for this Python."""
    folder = PACKAGE.parent
    if IS_FROM_WHEEL:
        folder = (STATE / f"library-{value_hash(PACKAGE.resolve())}").resolve()
        folder.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            (folder / PACKAGE.name).symlink_to(PACKAGE.resolve(), target_is_directory=True)
    paths = [str(folder), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    os.environ["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(filter(None, paths)))


if __name__ == "__main__":
    print(conda_environment(), end="")
