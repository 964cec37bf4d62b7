rule simulate:
    """Simulate a data set, and keep its truth."""
    input:
        files=files_of("simulate"),
        compiled=compiled_for("simulate"),
    output:
        directory("results/datasets/{dataset}/simulate/{variant}"),
    log:
        "logs/{dataset}/simulate/{variant}.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(60),
    params:
        spec=spec_of("simulate"),
    script:
        "../../scripts/run_stage.py"
