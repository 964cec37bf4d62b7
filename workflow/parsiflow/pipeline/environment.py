"""Letting jobs import this very copy of the library, also in another Python's environment."""

import os
from contextlib import suppress

from parsiflow.core.fingerprint import PACKAGE, value_hash
from parsiflow.pipeline.layout import STATE


def share_library_with_jobs() -> None:
    """An installed copy is shared through a link: its neighbours were built for this Python."""
    folder = PACKAGE.parent
    if (PACKAGE / "bundle").is_dir():
        folder = (STATE / f"library-{value_hash(PACKAGE.resolve())}").resolve()
        folder.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            (folder / PACKAGE.name).symlink_to(PACKAGE.resolve(), target_is_directory=True)
    paths = [str(folder), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    os.environ["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(filter(None, paths)))
