"""The workflow's config, plan and jobs, free of Snakemake itself."""
