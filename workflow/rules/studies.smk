rule study_batch:
    """Simulate and score a run of replicates, for one point of a grid and one method."""
    input:
        compiled=lambda wildcards: exact(plan.cell_compiled(wildcards.key)),
        stamp=batch_check,
    output:
        "results/batches/{key}_{start}-{stop}.json",
    log:
        "logs/batches/{key}_{start}-{stop}.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=memory(batch_needs),
        runtime=runtime(batch_needs),
    params:
        spec=lambda wildcards: plan.cell_spec(wildcards.key),
    script:
        "../../scripts/study_batch.py"


rule study:
    """Gather a study's batches into tables with confidence intervals, and figures."""
    input:
        batches=lambda wildcards: exact(plan.batches(wildcards.study)),
        stamp=study_check,
    output:
        directory("results/studies/{study}"),
    log:
        "logs/studies/{study}.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=memory(study_needs),
        runtime=runtime(study_needs),
    params:
        spec=lambda wildcards: plan.study_spec(wildcards.study),
    script:
        "../../scripts/study.py"
