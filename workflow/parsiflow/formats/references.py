"""The other files that an input refers to. A change in any of them must rerun its job."""

from pathlib import Path

from parsiflow.core.errors import InputError, collect_cautions
from parsiflow.formats.detect import detect_format
from parsiflow.formats.text import read_text


def files_behind(path: Path, is_families: bool) -> list[Path]:
    """The path, and the gene trees of a batch or the external lists of an Arlequin project."""
    others: list[Path] = []
    try:
        with collect_cautions():
            if is_families:
                from parsiflow.formats.families import list_families

                others = [family.path for family in list_families(path) or ()]
            elif detect_format(path) == "Arlequin":
                from parsiflow.formats.characters.arlequin import external_lists

                others = external_lists(read_text(path), path.parent)
    except InputError:
        pass  # the job reports it, and the other data sets go on
    return list(dict.fromkeys([path, *(other for other in others if other.is_file())]))
