"""YAML in which every scalar stays text until the schema says what it is.

That keeps a data set called NO or 001 under its name, and still lets 1e-8 be a number.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from parsiflow.core.errors import InputError, blame
from parsiflow.formats.text import read_text

MAX_YAML_BYTES = 2**24
MAX_YAML_VALUES = 500_000  # once aliases are expanded
MAX_YAML_DEPTH = 20
Place = tuple[str | int, ...]


@dataclass
class Document:
    """A file's values, and the line of each key."""

    values: Any = None
    lines: dict[Place, int] = field(default_factory=dict)

    def line_near(self, place: Place) -> int | None:
        """The line of a key, or of the nearest one above it that is in the file."""
        while place and place not in self.lines:
            place = place[:-1]
        return self.lines.get(place)


def read_yaml(path: Path) -> Document:
    with blame(path):
        try:
            root = yaml.compose(read_text(path, MAX_YAML_BYTES), yaml.BaseLoader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else None
            raise InputError(f"this is not valid YAML: {error.problem}", line=line) from None
        except (yaml.YAMLError, RecursionError):
            raise InputError("this is not valid YAML") from None
        if root is None:
            raise InputError("the file holds only comments")
        _count_values(root, 0, {})
        document = Document()
        document.values = _convert(root, (), document.lines)
        return document


def parse_yaml_value(text: str) -> Any:
    """Of a command line. What is no YAML is text."""
    try:
        return yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        return text


def _count_values(node: yaml.Node, depth: int, known: dict[int, int]) -> int:
    """Refuse what would explode, without expanding it."""
    if depth > MAX_YAML_DEPTH:
        raise InputError("values are nested too deeply", line=node.start_mark.line + 1)
    if id(node) not in known:
        below = [] if isinstance(node, yaml.ScalarNode) else node.value
        parts = [pair[1] for pair in below] if isinstance(node, yaml.MappingNode) else below
        known[id(node)] = 1 + sum(_count_values(part, depth + 1, known) for part in parts)
    if known[id(node)] > MAX_YAML_VALUES:
        cause = f"aliases expand to more than {MAX_YAML_VALUES:,} values"
        raise InputError(cause, line=node.start_mark.line + 1)
    return known[id(node)]


def _convert(node: yaml.Node, place: Place, lines: dict[Place, int]) -> Any:
    if isinstance(node, yaml.ScalarNode):
        return None if not node.style and node.value in ("", "~", "null") else node.value
    if isinstance(node, yaml.SequenceNode):
        lines.update({(*place, i): item.start_mark.line + 1 for i, item in enumerate(node.value)})
        return [_convert(item, (*place, i), lines) for i, item in enumerate(node.value)]
    own: dict[str, Any] = {}
    inherited: dict[str, Any] = {}
    for key, value in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise InputError("a key must be plain text", line=line)
        if key.value in own:
            raise InputError(f"the key '{key.value}' appears twice", line=line)
        if key.value == "<<":
            for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                if not isinstance(source, yaml.MappingNode):
                    raise InputError("'<<' must merge a mapping", line=line)
                inherited = _convert(source, place, lines) | inherited
        else:
            lines[(*place, key.value)] = line
            own[key.value] = _convert(value, (*place, key.value), lines)
    return inherited | own
