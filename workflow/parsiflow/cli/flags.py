"""Command-line flags, made from the declarations of options."""

from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction
from pathlib import Path
from typing import Any

from parsiflow.options.base import Options, alternatives, choices_of, list_item_type
from parsiflow.options.selection import Selection

_PLACEHOLDERS = {int: "N", float: "X", Path: "PATH", str: "TEXT"}

WORKFLOW_ONLY = {"jobs"}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_flags(parser: ArgumentParser, options: type[Options]) -> None:
    """Values stay text; the options class converts and checks them."""
    own, shared = map(parser.add_argument_group, ("method options", "choosing data"))
    for name, field in options.declared():
        if name not in WORKFLOW_ONLY:
            is_shared = issubclass(options, Selection) and name in Selection.model_fields
            group = shared if is_shared else own
            default = "" if field.default in (None, []) else f" [{field.default}]"
            default = " [required]" if field.is_required() else default
            meaning = f"{field.description}{default}".replace("%", "%%")
            manner = _manner(field.annotation)
            group.add_argument(flag_of(name), default=SUPPRESS, help=meaning, **manner)


def _manner(annotation: object) -> dict[str, Any]:
    """How argparse is to take an option of this type."""
    if annotation is bool:
        return {"action": BooleanOptionalAction}
    if item := list_item_type(annotation):
        metavar = f"{_placeholder(item)},…"
        return {"action": "extend", "type": lambda text: text.split(","), "metavar": metavar}
    return {"metavar": _placeholder(annotation)}


def _placeholder(annotation: object) -> str:
    words = [word for kind, word in _PLACEHOLDERS.items() if kind in alternatives(annotation)]
    return "|".join([*words, *map(str, choices_of(annotation))])
