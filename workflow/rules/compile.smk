rule compile:
    """Compile a stage's kernels once, before its jobs fan out."""
    output:
        touch("results/.compiled/{stage}-{kind}"),
    log:
        "logs/compile/{stage}-{kind}.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        code=lambda wildcards: source_hash(STAGES[wildcards.stage].module_name),
    script:
        "../../scripts/compile_kernels.py"
