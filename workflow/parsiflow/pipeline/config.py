"""The shape of a config file."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator

from parsiflow.options.base import OptionError, Options, Place, option
from parsiflow.options.simulation import SimulateOptions
from parsiflow.options.studies import StudyOptions
from parsiflow.pipeline.resolve import Located, located

DEFAULT_VARIANT = "default"


def _check_name(name: str) -> str:
    """Names become folder names, and parts of job names on a cluster."""
    if not re.fullmatch(r"\w([\w .+-]{0,58}[\w+-])?", name):
        raise ValueError(
            "a name has up to 60 letters, digits, spaces and _ . + -, "
            "starts with a letter or digit, and does not end in a dot"
        )
    return name


Name = Annotated[str, AfterValidator(_check_name)]


class Dataset(Options):
    data: Path | None = option(
        None, "An alignment, a table of states, ms output, a VCF or BCF, or a tree sequence."
    )
    tree: Path | None = option(None, "Your own tree, which scenarios and neutrality then use.")
    gene_tree: Path | None = option(None, "For miphy: a gene tree, or a folder or sheet of them.")
    info: Path | None = option(None, "For miphy: its information file, or a species tree.")
    simulate: SimulateOptions | None = option(None, "Options of simulate, in place of files.")
    analyses: list[str] = option([], "Stages to run: STAGE for all its variants, or STAGE/VARIANT.")
    options: dict[str, dict[str, Any]] = option(
        {}, "By stage, options that hold for this data set alone."
    )


class Config(Options):
    version: Literal[1] = option(1, "The version of this format.")
    seed: int = option(1, "The master seed, from which each job gets its own.", ge=0)
    threads: int = option(1, "Cores for each job that can use several.", ge=1)
    figures: bool = option(True, "Draw the data sets' figures.")
    datasets: dict[Name, Dataset] = option({}, "The data sets, by name.")
    sample_sheet: Path | None = option(None, "A table of more data sets, one in each row.")
    analyses: dict[str, dict[str, Any] | None] = option(
        {}, "By stage, its options and its named variants."
    )
    studies: dict[Name, StudyOptions] = option({}, "Simulation studies, by name.")


def split_variants(settings: dict[str, Any], known: set[str], place: Place) -> dict[str, Located]:
    """Each variant's options. A key with keys under it names a variant; the other keys are
    options that all variants share."""
    variants: dict[str, Located] = {}
    shared: Located = {}
    for key, value in settings.items():
        if isinstance(value, dict) or (value is None and key not in known):
            try:
                variants[_check_name(key)] = located(value or {}, (*place, key))
            except ValueError as error:
                raise OptionError((*place, key), str(error)) from None
        else:
            shared |= located({key: value}, place)
    return {name: shared | own for name, own in (variants or {DEFAULT_VARIANT: {}}).items()}
