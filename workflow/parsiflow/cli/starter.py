"""`parsiflow init`."""

import shlex
import shutil
from pathlib import Path

from parsiflow.core.errors import InputError
from parsiflow.formats.atomic import writing_into
from parsiflow.pipeline.layout import BUNDLE, DEFAULT_CONFIG


def init_project(directory: Path) -> None:
    starters = sorted([*BUNDLE.glob("config/**/*.*"), *BUNDLE.glob("resources/*.*")])
    copies = {directory / source.relative_to(BUNDLE): source for source in starters}
    if existing := next(filter(Path.exists, copies), None):
        raise InputError("this exists already, and init overwrites nothing", existing)
    with writing_into(directory):
        for target, source in copies.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    print(f"Wrote {directory / DEFAULT_CONFIG}, example data and studies.")
    print(f"Next: parsiflow run --directory {shlex.quote(str(directory))}")
