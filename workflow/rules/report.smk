rule tables:
    """Stack the results of all data sets into tidy tables."""
    input:
        plan.result_folders,
    output:
        directory("results/tables"),
    log:
        "logs/tables.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(30),
    params:
        code=source_hash("parsiflow.pipeline.records"),
        stacked={name: step.stacked for name, step in STEPS.items()},
    script:
        "../../scripts/tables.py"


rule report:
    """Write the one-file report."""
    input:
        plan.result_folders,
    output:
        "results/report.html",
    log:
        "logs/report.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        code=source_hash("parsiflow.report.page"),
    script:
        "../../scripts/report.py"


rule provenance:
    """Record the resolved config, the seeds, the inputs' checksums and the packages' versions."""
    input:
        files=plan.user_files,
        results=plan.result_folders,
    output:
        "results/run.json",
    log:
        "logs/provenance.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(30),
    params:
        spec=plan.provenance_spec(),
    script:
        "../../scripts/provenance.py"


rule check:
    """Fail the run if any data set failed, but only once the report is written."""
    input:
        results=plan.result_folders,
        tables=rules.tables.output,
        report=rules.report.output,
        provenance=rules.provenance.output,
    output:
        touch("results/.complete"),
    log:
        "logs/check.log",
    retries: 0
    localrule: True
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    script:
        "../../scripts/check.py"
