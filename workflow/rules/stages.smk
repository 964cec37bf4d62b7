rule compile:
    """Compile a stage's kernels once, before its jobs fan out."""
    output:
        touch("results/.compiled/{stage}-{kind}"),
    log:
        "logs/compile/{stage}-{kind}.log",
    conda:
        "../../envs/parsiflow.yaml"
    resources:
        mem_mb=memory(compile_needs),
        runtime=runtime(compile_needs),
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
            stamp=task_check(name),
        output:
            directory(f"results/datasets/{{dataset}}/{name}/{{variant}}"),
        log:
            f"logs/{{dataset}}/{name}/{{variant}}.log",
        group:
            group_of(name)
        conda:
            "../../envs/parsiflow.yaml"
        threads: threads_of(name)
        resources:
            mem_mb=memory(task_needs(name)),
            runtime=runtime(task_needs(name)),
            small_jobs=lambda wildcards, name=name: int(is_grouped(name, wildcards)),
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
                stamp=part_check(name),
            output:
                f"results/parts/{{dataset}}/{name}/{{variant}}/{{part}}.json",
            log:
                f"logs/{{dataset}}/{name}/{{variant}}.{{part}}.log",
            conda:
                "../../envs/parsiflow.yaml"
            threads: threads_of(name)
            resources:
                mem_mb=memory(task_needs(name)),
                runtime=runtime(task_needs(name)),
            params:
                spec=spec_of(name),
            script:
                "../../scripts/run_stage_part.py"

        describe(f"{name}_part", f"do one job's share of {step.splits}, if `jobs` is above 1")
