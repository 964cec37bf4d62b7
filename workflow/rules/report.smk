rule tables:
    """Stack the results of all data sets into tidy tables."""
    input:
        results=exact(plan.result_folders),
        stamp=run_check,
    output:
        directory("results/tables"),
    log:
        "logs/tables.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=memory(summary_needs),
        runtime=runtime(summary_needs),
    params:
        what="tables",
        outline=outline_spec,
    script:
        "../../scripts/sum_up.py"


rule report:
    """Write the one-file report."""
    input:
        results=exact(plan.result_folders),
        stamp=run_check,
    output:
        report("results/report.html", category="parsiflow"),
    log:
        "logs/report.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=memory(summary_needs),
        runtime=runtime(summary_needs),
    params:
        what="report",
        outline=outline_spec,
    script:
        "../../scripts/sum_up.py"


rule provenance:
    """Record the resolved config, the seeds, the inputs' checksums and the packages' versions."""
    input:
        results=exact(plan.result_folders),
        stamp=run_check,
    output:
        "results/run.json",
    log:
        "logs/provenance.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=memory(summary_needs),
        runtime=runtime(summary_needs),
    params:
        what="provenance",
        outline=outline_spec,
    script:
        "../../scripts/sum_up.py"


rule check:
    """Fail the run if any data set failed, but only once the report is written."""
    input:
        results=exact(plan.result_folders),
        tables=rules.tables.output,
        report=rules.report.output,
        provenance=rules.provenance.output,
    output:
        "results/.complete",
    log:
        "logs/check.log",
    retries: 0
    localrule: True
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=memory(summary_needs),
        runtime=runtime(summary_needs),
    params:
        outline=outline_spec,
    script:
        "../../scripts/check.py"
