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
        spec=lambda wildcards: plan.warm_up_spec(wildcards.stage, wildcards.kind),
    script:
        "../../scripts/compile_kernels.py"


# A rule for each declaration in parsiflow/stages/declared/, under its name.
for name, step in STEPS.items():

    rule:
        name:
            name
        input:
            files=files_of(name),
            compiled=compiled_for(name),
            parts=parts_of(name),
        output:
            directory(f"results/datasets/{{dataset}}/{name}/{{variant}}"),
        log:
            f"logs/{{dataset}}/{name}/{{variant}}.log",
        conda:
            "../../envs/parsiflow.yaml"
        threads: plan.config.threads if step.threaded else 1
        resources:
            mem_mb=doubling(4000),
            runtime=doubling(120),
        params:
            spec=spec_of(name),
        script:
            "../../scripts/run_stage.py"

    describe(name, step.purpose)
    if step.splits:

        rule:
            name:
                f"{name}_part"
            input:
                files=files_of(name),
                compiled=compiled_for(name),
            output:
                f"results/parts/{{dataset}}/{name}/{{variant}}/{{part}}.json",
            log:
                f"logs/{{dataset}}/{name}/{{variant}}.{{part}}.log",
            conda:
                "../../envs/parsiflow.yaml"
            threads: plan.config.threads if step.threaded else 1
            resources:
                mem_mb=doubling(4000),
                runtime=doubling(120),
            params:
                spec=spec_of(name),
            script:
                "../../scripts/run_stage_part.py"

        describe(f"{name}_part", f"do one job's share of {step.splits}, if `jobs` is above 1")
