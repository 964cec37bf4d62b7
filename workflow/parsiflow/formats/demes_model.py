"""Demographic models in the demes format."""

from pathlib import Path
from typing import Any

from parsiflow.core.errors import InputError
from parsiflow.formats.text import read_text
from parsiflow.formats.yaml_text import read_yaml


def read_demes(path: Path | None) -> Any:
    """The model as a demes.Graph, or None for no path."""
    if path is None:
        return None
    import demes

    read_yaml(path)  # for its limits and its messages
    try:
        return demes.loads(read_text(path))
    except (KeyError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"this is not a valid demes model: {error}", path) from None
