rule network:
    """Build a haplotype network."""
    input:
        files=files_of("network"),
        compiled=compiled_for("network"),
    output:
        directory("results/datasets/{dataset}/network/{variant}"),
    log:
        "logs/{dataset}/network/{variant}.log",
    conda:
        "../../envs/parsiflow.yaml"
    threads: plan.config.threads
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(60),
    params:
        spec=spec_of("network"),
    script:
        "../../scripts/run_stage.py"
