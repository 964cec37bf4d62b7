rule arg:
    """Infer the front of ancestral recombination graphs."""
    input:
        files=files_of("arg"),
        compiled=compiled_for("arg"),
        parts=parts_of("arg"),
    output:
        directory("results/datasets/{dataset}/arg/{variant}"),
    log:
        "logs/{dataset}/arg/{variant}.log",
    conda:
        "../../envs/parsiflow.yaml"
    threads: plan.config.threads
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(120),
    params:
        spec=spec_of("arg"),
    script:
        "../../scripts/run_stage.py"


rule arg_part:
    """One job's share of the runs, if `jobs` is above 1."""
    input:
        files=files_of("arg"),
        compiled=compiled_for("arg"),
    output:
        "results/parts/{dataset}/arg/{variant}/{part}.json",
    log:
        "logs/{dataset}/arg/{variant}.{part}.log",
    conda:
        "../../envs/parsiflow.yaml"
    threads: plan.config.threads
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(120),
    params:
        spec=spec_of("arg"),
    script:
        "../../scripts/run_stage_part.py"
