"""The config's JSON schema and the reference of options, both made from the declarations.

Run this module to print one: `python -m parsiflow.pipeline.schema schema` or `… options`.
"""

import sys
from typing import Any

import yaml

from parsiflow.options.base import Options, choices_of
from parsiflow.options.studies import KINDS, FigureOptions, StudyOptions
from parsiflow.pipeline.config import Config, Dataset
from parsiflow.pipeline.tasks import ANALYSES, TAKE_TREES, TREES_FROM
from parsiflow.stages.catalog import STAGES

_NOTICE = "Made by `make generated` from workflow/parsiflow/options; do not edit."


def config_schema() -> str:
    """For editors and catalogs. The workflow checks configs with the declarations themselves."""
    schema = Config.model_json_schema()
    stages, overrides = {}, {}
    for stage in ANALYSES:
        options: dict[str, Any] = STAGES[stage].options.model_json_schema()
        for name, definition in options["properties"].items():
            if name.endswith("_cost"):
                definition["anyOf"].append({"enum": ["off", False]})
        if stage in TAKE_TREES:
            options["properties"][TREES_FROM] = {
                "type": "string",
                "description": "The variant of trees to use.",
            }
        schema["$defs"][stage] = options
        overrides[stage] = {"$ref": f"#/$defs/{stage}"}
        variant = {"anyOf": [overrides[stage], {"type": "null"}]}
        stages[stage] = {"properties": options["properties"], "additionalProperties": variant}
    for owner, key, properties in (
        (schema, "analyses", stages),
        (schema["$defs"]["Dataset"], "options", overrides),
    ):
        owner["properties"][key] |= {"properties": properties, "additionalProperties": False}
    return f"# {_NOTICE}\n" + yaml.safe_dump(schema, sort_keys=False, allow_unicode=True, width=100)


def options_reference() -> str:
    sections: dict[str, type[Options]] = {"The config": Config, "A data set": Dataset}
    sections |= {f"`{name}`": stage.options for name, stage in STAGES.items()}
    sections |= {"A study": StudyOptions, "A study's figure": FigureOptions}
    text = (
        f"<!-- {_NOTICE} -->\n# Options\n\nA stage's option has one name in the config, in "
        "Python and, "
        "with hyphens, on the command line:\n`max_listed` is `--max-listed`. "
        "A list is written with commas on the command line and in sheets.\n"
    )
    text += "".join(f"\n## {title}\n\n{_table(options)}" for title, options in sections.items())
    metrics = (
        f"| {name} | `{metric}` | {title} |\n"
        for name, kind in KINDS.items()
        for metric, title in kind.metrics.items()
    )
    return (
        f"{text}\n## A study's metrics\n\n| Kind | Metric | Meaning "
        f"|\n|---|---|---|\n{''.join(metrics)}"
    )


def _table(options: type[Options]) -> str:
    rows = ["| Option | Default | Meaning |\n|---|---|---|\n"]
    for name, field in options.declared():
        default = (
            "required"
            if field.is_required()
            else ""
            if field.default in (None, [], {})
            else str(field.default).lower()
        )
        choices = ", ".join(f"`{choice}`" for choice in choices_of(field.annotation))
        rows.append(
            f"| `{name}` | {default} | {field.description}{f' ({choices})' * bool(choices)} |\n"
        )
    return "".join(rows)


if __name__ == "__main__":
    print({"schema": config_schema, "options": options_reference}[sys.argv[1]](), end="")
