"""What each release offered and stored, to hold later ones to it.

A folder here is named after a released commit. To add one, copy the newest folder's project without
its results, extend it with what is new, and run `python -m released FOLDER` in tests/ with that
release installed.
"""

import dataclasses
import inspect
import re
import subprocess
import sys
from pathlib import Path

import yaml

import parsiflow

BIN = Path(sys.executable).parent
RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/project"))


def output_of(*command, folder=None):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def interface():
    """The installed version's functions, classes, flags and config keys, as lists of words."""
    found = {}
    for name in parsiflow.__all__:
        thing = getattr(parsiflow, name)
        if inspect.isfunction(thing):
            parameters = inspect.signature(thing).parameters.values()
            found[name] = [
                f"{place}: {p.name}" if p.kind is p.POSITIONAL_OR_KEYWORD else p.name
                for place, p in enumerate(parameters)
            ]
        elif dataclasses.is_dataclass(thing):
            found[name] = [field.name for field in dataclasses.fields(thing)]
        else:
            found[name] = [member for member in vars(thing) if not member.startswith("_")]
    for command in re.findall(r"(?m)^    (\w+)", output_of(BIN / "parsiflow", "--help")):
        usage = output_of(BIN / "parsiflow", command, "--help").partition("\n\n")[0]
        found[f"parsiflow {command}"] = sorted(set(re.findall(r"--[\w-]+", usage)))
    schema = Path(parsiflow.__file__).parents[1] / "schemas" / "config.schema.yaml"
    config = yaml.safe_load(schema.read_text(encoding="utf-8"))
    for name, section in ({"Config": config} | config["$defs"]).items():
        keys = section["properties"]
        choices = [f"{key}={value}" for key in keys for value in keys[key].get("enum", ())]
        found[f"config {name}"] = [*keys, *choices]
    return found
