import sys
from pathlib import Path

# In a clone the library lies beside the Snakefile, and need not be installed.
sys.path.insert(0, str(Path(workflow.snakefile).parent.parent))

from parsiflow.core.fingerprint import source_hash
from parsiflow.pipeline.layout import FAILURES
from parsiflow.pipeline.load import share_library_with_jobs, workflow_plan
from parsiflow.stages.catalog import STEPS

share_library_with_jobs()
plan = workflow_plan(list(map(Path, workflow.configfiles)), config, workflow.config_settings.config)


wildcard_constraints:
    dataset="[^/]+",
    variant="[^/]+",
    study="[^/]+",
    key="[0-9a-f]+",
    stage="[a-z_]+",
    part="[0-9]+",


def task_of(stage, wildcards):
    return plan.task(wildcards.dataset, stage, wildcards.variant)


def files_of(stage):
    return lambda wildcards: plan.task_inputs(task_of(stage, wildcards))


def parts_of(stage):
    return lambda wildcards: list(map(str, task_of(stage, wildcards).parts))


def spec_of(stage):
    return lambda wildcards: task_of(stage, wildcards).spec()


def compiled_for(stage):
    """Not ancient: below an ancient file that is remade, Snakemake misses changed params."""
    return lambda wildcards: plan.compiled(stage, task_of(stage, wildcards).options)


def doubling(first):
    """A resource that doubles with each retry."""
    return lambda wildcards, attempt: first * 2 ** (attempt - 1)


def show_failures():
    from parsiflow.pipeline.salvage import failures_of

    print(failures_of(plan), end="", file=sys.stderr)


def describe(name, purpose):
    """Give a generated rule the text that `--list-rules` shows."""
    getattr(rules, name).rule.docstring = f"{purpose[0].upper()}{purpose[1:]}."
