"""Where a run keeps its files, within the project's folder."""

from pathlib import Path

DEFAULT_CONFIG = Path("config/config.yaml")
RESULTS = Path("results")
DATASETS = RESULTS / "datasets"
STUDIES = RESULTS / "studies"
PARTS = RESULTS / "parts"
BATCHES = RESULTS / "batches"
NULLS = RESULTS / "nulls"
TABLES = RESULTS / "tables"
COMPILED = RESULTS / ".compiled"
REPORT = RESULTS / "report.html"
FAILURES = RESULTS / "failures.txt"
