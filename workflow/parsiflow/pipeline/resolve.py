"""Turning the options found at places in a config into checked options, with their files found."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from parsiflow.options.base import Model, OptionError, Place, parse_options

Located = dict[str, tuple[Any, Place]]


@dataclass(frozen=True)
class Resolver:
    """A relative path is sought in the project's folder, then in the other `folders`."""

    project: Path
    folders: Sequence[Path] = ()

    def options(self, model: type[Model], values: Located, place: Place) -> Model:
        try:
            options = parse_options(model, {key: value for key, (value, _) in values.items()})
        except OptionError as error:
            key = str(error.place[0]) if error.place else ""
            raise OptionError(values[key][1] if key in values else place, error.problem) from None
        files = options.files()
        return options.model_copy(
            update={key: self.file(path, values[key][1]) for key, path in options if path in files}
        )

    def file(self, path: Path, place: Place) -> Path:
        given = path.expanduser()
        if (self.project / given).exists():
            return given
        for folder in self.folders:
            if (folder / given).exists():
                return (folder / given).resolve()
        siblings = [file.name for file in (self.project / given).parent.glob("*")]
        nearest = get_close_matches(given.name, siblings, n=1)
        raise OptionError(
            place,
            f"no such file: {path}" + "".join(f"; did you mean '{name}'?" for name in nearest),
        )
