rule study_batch:
    """Simulate and score a run of replicates, for one point of a grid and one method."""
    input:
        compiled=lambda wildcards: plan.cell_compiled(wildcards.key),
    output:
        "results/batches/{key}_{start}-{stop}.json",
    log:
        "logs/batches/{key}_{start}-{stop}.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(120),
    params:
        spec=lambda wildcards: plan.cell_spec(wildcards.key),
    script:
        "../../scripts/study_batch.py"


rule study:
    """Gather a study's batches into tables with confidence intervals, and figures."""
    input:
        lambda wildcards: plan.batches(wildcards.study),
    output:
        directory("results/studies/{study}"),
    log:
        "logs/studies/{study}.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(30),
    params:
        spec=lambda wildcards: plan.study_spec(wildcards.study),
    script:
        "../../scripts/study.py"
