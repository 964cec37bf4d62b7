"""Write one of the files that cover the whole run."""

from typing import Any

from parsiflow.pipeline.jobs import job_context
from parsiflow.pipeline.outline import Outline
from parsiflow.pipeline.records import write_page, write_provenance, write_tables

snakemake: Any  # supplied by Snakemake

with job_context(snakemake):
    write = {"tables": write_tables, "report": write_page, "provenance": write_provenance}
    write[snakemake.params.what](Outline.of_json(snakemake.params.outline))
