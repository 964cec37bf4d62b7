rule scenarios:
    """Count and list the most parsimonious scenarios at each locus."""
    input:
        files=files_of("scenarios"),
        compiled=compiled_for("scenarios"),
    output:
        directory("results/datasets/{dataset}/scenarios/{variant}"),
    log:
        "logs/{dataset}/scenarios/{variant}.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(60),
    params:
        spec=spec_of("scenarios"),
    script:
        "../../scripts/run_stage.py"
