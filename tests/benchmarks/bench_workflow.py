"""Start-up and first-run compilation, the example run, and the workflow at scale."""

import shutil
import time
from dataclasses import replace

from harness import OUT, PARSIFLOW, SCRATCH, heading, measure, row
from playwright.sync_api import sync_playwright

from parsiflow.report.page import write_report
from parsiflow.report.sections import read_entries
from support import WOODMOUSE

PROJECT = SCRATCH / "project"
MILLION = "studies: {s: {kind: networks, replicates: 200000, grid: {theta: [1, 2, 3, 4, 5]}}}"


def empty_cache():
    shutil.rmtree(SCRATCH / "cache", ignore_errors=True)
    return {"PARSIFLOW_CACHE": str(SCRATCH / "cache")}


def compilation():
    commands = {
        "simulate": ["--theta-mu", 1, "--theta-nu", 1, "--sigma", -10],
        "trees": [WOODMOUSE],
        "scenarios": [SCRATCH / "trees/tree.nwk", WOODMOUSE, "--ancestral", "A"],
        "neutrality": [WOODMOUSE, "--null-loci", 1000],
        "network": [WOODMOUSE],
        "arg": [WOODMOUSE],
    }
    heading("Subcommand, on tiny data", "First run, which compiles", "Later runs")
    for stage, words in commands.items():
        command, cache = (PARSIFLOW, stage, *words, "--no-figures", "--out"), empty_cache()
        row(stage, *(measure(*command, out, env=cache) for out in (SCRATCH / stage, OUT)))
    row("`--help`", "", sorted(measure(PARSIFLOW, "arg", "--help") for _ in range(5))[2])


def workflow():
    def run(label, *words, env=None):
        usage = measure(PARSIFLOW, "run", "--directory", PROJECT, "--cores", 2, *words, env=env)
        row(label, f"{usage.wall:.3g} s")

    measure(PARSIFLOW, "init", PROJECT)
    heading("Workflow, on two cores", "Wall time")
    run("The example, compilation included", env=empty_cache())
    run("The example again, with nothing to do")
    (SCRATCH / "million.yaml").write_text(MILLION)
    run("Planning a million replicates", "--dry-run", "--configfile", SCRATCH / "million.yaml")


def long_report():
    entries = read_entries(sorted(PROJECT.glob("results/datasets/woodmouse/*/*")))
    path, start = PROJECT / "results/long.html", time.monotonic()
    write_report([replace(e, name=f"set {i}") for i in range(1000) for e in entries], path)
    written = time.monotonic()
    row(
        f"Writing a report of 1,000 data sets ({path.stat().st_size / 1e6:.0f} MB)",
        f"{written - start:.2g} s",
    )
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.monotonic()
        page.goto(path.as_uri())
        page.screenshot()
        row("Opening it in Chromium", f"{time.monotonic() - start:.2g} s")


if __name__ == "__main__":
    compilation()
    workflow()
    long_report()
