"""Command-line flags, made from the declarations of options."""

from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction
from pathlib import Path

from parsiflow.options.base import Options, alternatives, choices_of, list_item_type

WORKFLOW_ONLY = {"jobs"}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_flags(parser: ArgumentParser, options: type[Options]) -> None:
    """Values stay text; the options class converts and checks them."""
    group = parser.add_argument_group("method options")
    for name, field in options.declared():
        if name in WORKFLOW_ONLY:
            continue
        shown = field.default is not None and field.default != []
        described = f"{field.description} [{field.default}]" if shown else str(field.description)
        described = described.replace("%", "%%")
        if field.annotation is bool:
            group.add_argument(
                flag_of(name), action=BooleanOptionalAction, default=SUPPRESS, help=described
            )
        elif item := list_item_type(field.annotation):
            group.add_argument(
                flag_of(name),
                action="extend",
                type=lambda text: text.split(","),
                metavar=f"{_placeholder(item)},…",
                default=SUPPRESS,
                help=described,
            )
        else:
            group.add_argument(
                flag_of(name),
                metavar=_placeholder(field.annotation),
                default=SUPPRESS,
                help=described,
            )


def _placeholder(annotation: object) -> str:
    kinds = alternatives(annotation)
    words = [
        word
        for kind, word in ((int, "N"), (float, "X"), (Path, "PATH"), (str, "TEXT"))
        if kind in kinds
    ]
    return "|".join([*words, *map(str, choices_of(annotation))])
