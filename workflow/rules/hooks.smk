# The start and the end of a run.

import sys
from functools import cache

from parsiflow.pipeline.labels import label_job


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
