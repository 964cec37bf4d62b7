rule trees:
    """Build the trees of an alignment."""
    input:
        files=files_of("trees"),
        compiled=compiled_for("trees"),
    output:
        directory("results/datasets/{dataset}/trees/{variant}"),
    log:
        "logs/{dataset}/trees/{variant}.log",
    conda:
        "../../envs/parsiflow.yaml"
    threads: plan.config.threads
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(120),
    params:
        spec=spec_of("trees"),
    script:
        "../../scripts/run_stage.py"
