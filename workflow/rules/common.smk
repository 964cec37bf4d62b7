import os
import sys
from functools import cache
from pathlib import Path

# In a clone the library lies beside the Snakefile, and need not be installed.
sys.path.insert(0, str(Path(workflow.snakefile).parent.parent))

from parsiflow.pipeline import requests
from parsiflow.pipeline.environment import JOB_VARIABLES, share_library_with_jobs
from parsiflow.pipeline.labels import label_job
from parsiflow.pipeline.layout import STATE
from parsiflow.pipeline.load import workflow_plan
from parsiflow.pipeline.stamps import backdate, inspect, matches, stamp_on
from parsiflow.stages.catalog import STEPS


wildcard_constraints:
    dataset="[^/]+",
    variant="[^/]+",
    study="[^/]+",
    key="[0-9a-f]+",
    stage="[a-z_]+",
    part="[0-9]+",


resource_scopes:
    small_jobs="local",


def tell(message, **event):
    """Log a line, with an event for the display of `parsiflow run`."""
    logger.info(message, extra={"parsiflow": event})


share_library_with_jobs()
# Not every executor hands its whole environment to the jobs.
workflow.register_envvars(*filter(os.environ.get, JOB_VARIABLES))
plan = workflow_plan(
    configfiles=list(map(Path, workflow.configfiles)),
    config=config,
    overrides=workflow.config_settings.config,
    results=Path(workflow.modifier.path_modifier.replace_prefix("results/")),
    is_module=not workflow.modifier.is_main_snakefile(),
    announce=lambda text: tell(text, kind="status", text=text),
)
estimates = requests.Estimates(plan)


# Inputs


def exact(paths):
    """The plan's paths have a module's prefix already."""
    return [local(str(path)) for path in paths]


def task_of(stage, wildcards):
    return plan.task(wildcards.dataset, stage, wildcards.variant)


def files_of(stage):
    """Only content counts for the user's files, unless an outer workflow's rule makes them."""

    def files(wildcards):
        task = task_of(stage, wildcards)
        # Snakemake would take braces for wildcards. The stamp covers such a file all the same.
        named = exact(path for path in task.user_paths if "{" not in str(path))
        own = [path if is_made(path) else ancient(path) for path in named]
        return exact(task.upstream) + own

    return files


def is_made(path):
    return any(other.is_producer(path) for other in workflow.rules)


def compiled_for(stage):
    """Not ancient: below an ancient file that is remade, Snakemake looks for no changes."""
    return lambda wildcards: exact(plan.compiled(stage, task_of(stage, wildcards).options))


def parts_of(stage):
    return lambda wildcards: exact(task_of(stage, wildcards).parts)


def spec_of(stage):
    return lambda wildcards: plan.task_spec(task_of(stage, wildcards))


# Reruns. Every job has an input that is newer than any result, and that is declared ancient as
# long as the job's output bears the right stamp.


@cache
def newest():
    """A folder, since Snakemake would see that a small file's content is the same."""
    folder = STATE / "stamp-check"
    if workflow.is_main_process:
        folder.mkdir(parents=True, exist_ok=True)
        folder.touch()
    return str(folder)


def rerun_unless(is_current, *outputs):
    if is_current:
        return ancient(local(newest()))
    backdate(outputs)
    return local(newest())


def data_only():
    """Whether --rerun-triggers asks to keep results whose options or code have changed."""
    return "params" not in map(str, workflow.rerun_triggers)


def result_check(folder, stamp):
    return rerun_unless(inspect(folder, str(stamp), data_only=data_only())[0] == "done", folder)


def record_check(file, stamp):
    return rerun_unless(matches(stamp_on(file), str(stamp), data_only=data_only()), file)


def task_check(stage):
    def check(wildcards):
        task = task_of(stage, wildcards)
        return result_check(task.folder, plan.task_stamp(task))

    return check


def part_check(stage):
    def check(wildcards):
        task = task_of(stage, wildcards)
        return record_check(task.parts[int(wildcards.part)], plan.task_stamp(task))

    return check


def batch_check(wildcards):
    file = plan.layout.batch(wildcards.key, int(wildcards.start), int(wildcards.stop))
    return record_check(file, plan.cell_stamp(wildcards.key))


def study_check(wildcards):
    return result_check(plan.layout.study(wildcards.study), plan.study_stamp(wildcards.study))


@cache
def run_is_current():
    stamp = str(announced_outline().stamp)
    return matches(stamp_on(plan.layout.complete), stamp, data_only=data_only())


def run_check(wildcards):
    return rerun_unless(run_is_current(), plan.layout.tables, plan.layout.report, plan.layout.record)


def outline_spec(wildcards):
    return plan.outline(data_only()).as_json()


# Resources


def memory(needs_of):
    return lambda wildcards, attempt: requests.megabytes(needs_of(wildcards), attempt)


def runtime(needs_of):
    return lambda wildcards, attempt: requests.minutes(needs_of(wildcards), attempt)


def task_needs(stage):
    return lambda wildcards: estimates.of_task(task_of(stage, wildcards))


def compile_needs(wildcards):
    return requests.COMPILING


def batch_needs(wildcards):
    return estimates.of_batch(wildcards.key, int(wildcards.stop) - int(wildcards.start))


def study_needs(wildcards):
    return estimates.of_study(wildcards.study)


def summary_needs(wildcards):
    return estimates.of_summary


def is_grouped(stage, wildcards):
    return workflow.non_local_exec and estimates.is_small(task_of(stage, wildcards))


def threads_of(stage):
    most = plan.config.threads if STEPS[stage].threaded else 1
    return lambda wildcards: 1 if is_grouped(stage, wildcards) else most


def group_of(stage):
    """On a cluster, small jobs share a submission, and run in it one after another."""

    def group(wildcards):
        if not is_grouped(stage, wildcards):
            return None
        set_up_groups()
        return "small"

    return group


@cache
def set_up_groups():
    """As --group-components small=N --resources small_jobs=1 would, unless the user gave them."""
    settings = workflow.group_settings
    settings.group_components = {
        "small": requests.SMALL_JOBS_IN_A_GROUP,
        **settings.group_components,
    }
    if "small_jobs" not in workflow.global_resources:
        workflow.register_resource("small_jobs", 1)


# Telling the user


def describe(name, purpose):
    """Give a generated rule the text that `--list-rules` shows."""
    getattr(rules, name).rule.docstring = f"{purpose[0].upper()}{purpose[1:]}."


@cache
def announced_outline():
    outline = plan.outline(data_only())
    if workflow.is_main_process:
        text = "\n".join([f"Results asked for: {len(outline.expected)}", *outline.notices])
        tell(text, kind="outline", text=outline.as_json())
    return outline


def shown_as(job):
    files = {"log": job.log[0], "output": job.output[0] if job.output else ""}
    return label_job(estimates, job.rule.name, job.wildcards_dict) | files


def begin():
    plan.layout.failures.unlink(missing_ok=True)
    announced_outline()
    jobs = [(job.jobid, shown_as(job)) for job in workflow.dag.needrun_jobs() if job.log]
    tell(f"Jobs to run: {len(jobs)}", kind="jobs", jobs=jobs, is_remote=workflow.non_local_exec)


def end(has_failed):
    from parsiflow.pipeline.records import settle

    settle(plan.outline(data_only()), has_failed)
    if has_failed and plan.layout.failures.exists():
        print(plan.layout.failures.read_text("utf-8"), end="", file=sys.stderr)
