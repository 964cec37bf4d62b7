rule neutrality:
    """Test the recurrent mutations for negative selection."""
    input:
        files=files_of("neutrality"),
        compiled=compiled_for("neutrality"),
    output:
        directory("results/datasets/{dataset}/neutrality/{variant}"),
    log:
        "logs/{dataset}/neutrality/{variant}.log",
    conda:
        "../../envs/parsiflow.yaml"
    threads: plan.config.threads
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(120),
    params:
        spec=spec_of("neutrality"),
    script:
        "../../scripts/run_stage.py"
