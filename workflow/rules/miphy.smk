rule miphy:
    """Cluster a gene family, or a batch of them."""
    input:
        files=files_of("miphy"),
        parts=parts_of("miphy"),
    output:
        directory("results/datasets/{dataset}/miphy/{variant}"),
    log:
        "logs/{dataset}/miphy/{variant}.log",
    conda:
        "../../envs/parsiflow.yaml"
    threads: plan.config.threads
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(60),
    params:
        spec=spec_of("miphy"),
    script:
        "../../scripts/run_stage.py"


rule miphy_part:
    """One job's share of the families, if `jobs` is above 1."""
    input:
        files=files_of("miphy"),
    output:
        "results/parts/{dataset}/miphy/{variant}/{part}.json",
    log:
        "logs/{dataset}/miphy/{variant}.{part}.log",
    conda:
        "../../envs/parsiflow.yaml"
    threads: plan.config.threads
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(60),
    params:
        spec=spec_of("miphy"),
    script:
        "../../scripts/run_stage_part.py"
