"""The `parsiflow` command. Nothing slow is imported until a subcommand needs it."""

import re
import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from parsiflow.cli.flags import add_flags, flag_of
from parsiflow.core.errors import InputError, listing, suggestion
from parsiflow.core.threads import limit_library_threads
from parsiflow.core.version import VERSION
from parsiflow.options.base import OptionError, parse_options
from parsiflow.stages.catalog import STAGES, Stage

USER_ERROR, INTERRUPTED = 2, 130


class _Parser(ArgumentParser):
    def __init__(self, **kwargs: Any) -> None:
        # Abbreviations would stop working whenever an option is added.
        super().__init__(formatter_class=RawDescriptionHelpFormatter, allow_abbrev=False, **kwargs)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -1e2 is a value

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        chosen, others = build_parser().parse_known_args(arguments)
        if chosen.command == "run":
            from parsiflow.cli.workflow import run_workflow

            return run_workflow(chosen.directory, chosen.configfile, others)
        if others:
            flags = map(
                flag_of,
                [
                    *vars(chosen),
                    *(
                        STAGES[chosen.command].options.model_fields
                        if chosen.command in STAGES
                        else ()
                    ),
                ],
            )
            hint = (
                suggestion(others[0].partition("=")[0], flags) if others[0].startswith("-") else ""
            )
            raise InputError(f"unknown argument {others[0]}{hint}")
        if chosen.command == "init":
            from parsiflow.cli.workflow import init_project

            init_project(chosen.directory)
        else:
            _run_stage(STAGES[chosen.command], chosen)
    except InputError as error:
        print(f"parsiflow: error: {error}", file=sys.stderr)
        return USER_ERROR
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="parsiflow",
        description="The most parsimonious histories of genetic data.",
        epilog="example:\n  parsiflow init demo && parsiflow run --directory demo",
    )
    parser.add_argument("--version", action="version", version=f"parsiflow {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add_command(name: str, purpose: str, example: str) -> ArgumentParser:
        description = f"{purpose[0].upper()}{purpose[1:]}."
        return commands.add_parser(
            name,
            help=purpose,
            description=description,
            epilog=f"example:\n  parsiflow {name} {example}",
        )

    init = add_command("init", "write a starter config and its example data", "demo")
    init.add_argument("directory", type=Path, metavar="DIR")
    run = add_command(
        "run", "run the workflow; other options go to Snakemake", "--directory demo --cores 4"
    )
    run.add_argument(
        "--directory",
        "-d",
        type=Path,
        default=Path(),
        metavar="DIR",
        help="The project's folder. [.]",
    )
    run.add_argument("--configfile", type=Path, metavar="FILE", help="[DIR/config/config.yaml]")
    for stage in STAGES.values():
        command = add_command(stage.name, stage.purpose, f"{stage.example} --out results")
        for name, meaning in stage.inputs.items():
            command.add_argument(name, type=Path, metavar=name.upper(), help=meaning)
        command.add_argument(
            "--out", type=Path, required=True, metavar="DIR", help="The folder to write into."
        )
        command.add_argument(
            "--seed", type=int, default=1, metavar="N", help="Seed of any random choices. [1]"
        )
        command.add_argument(
            "--threads", type=int, default=1, metavar="N", help="The most cores to use. [1]"
        )
        command.add_argument("--no-figures", action="store_true", help="Skip drawing.")
        add_flags(command, stage.options)
    return parser


def _run_stage(stage: Stage, chosen: Namespace) -> None:
    if chosen.threads < 1:
        raise InputError("--threads must be at least 1")
    try:
        options = parse_options(
            stage.options,
            {
                k: v
                for k, v in vars(chosen).items()
                if k in stage.options.model_fields and k not in stage.inputs
            },
        )
    except OptionError as error:
        raise InputError(
            f"{flag_of(str(error.place[0]))}: {error.problem}" if error.place else error.problem
        ) from None
    limit_library_threads(chosen.threads)
    from parsiflow.stages.job import Job, Result

    job = Job(
        chosen.out,
        Result(stage.name, chosen.seed, options.model_dump(mode="json")),
        chosen.threads,
        not chosen.no_figures,
    )
    with job.running():
        stage.load().run(job, options, **{name: getattr(chosen, name) for name in stage.inputs})
    for warning in job.result.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(*job.result.findings, f"Wrote to {chosen.out}: {listing(job.result.files, 8)}.", sep="\n")
