"""The example run: in a clone, from a wheel, and from a git URL."""

import compileall
import json
import os
import shutil
import sys
from pathlib import Path
from statistics import fmean
from textwrap import wrap

import pytest

from parsiflow.core.fingerprint import file_checksum
from parsiflow.stages.catalog import STAGES
from projects import BIN, call, run_workflow, tables, times_written
from support import ROOT, WOODMOUSE, read_tsv

pytestmark = pytest.mark.xdist_group("example")


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository of the working tree, in which plain Snakemake has run."""
    folder = tmp_path_factory.mktemp("clone") / "parsiflow"
    left_out = shutil.ignore_patterns(".*", "results", "logs", "__pycache__", "tests", "dist")
    shutil.copytree(ROOT, folder, ignore=left_out)
    git = "git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for step in (["init"], ["add", "."], ["commit", "--message", "Test"]):
        call(*git, *step)
    compileall.compile_dir(folder / "workflow", quiet=1)  # once, in case jobs write no bytecode
    call(BIN / "snakemake", "--cores", 2, cwd=folder)
    return folder


def test_every_stage_runs_and_the_report_tells_its_findings(clone):
    messages = read_tsv(clone / "results/tables/messages.tsv")
    assert {row["stage"] for row in messages if row["kind"] == "finding"} == {*STAGES, "study"}
    assert {row["kind"] for row in messages} == {"finding", "warning"}
    report = (clone / "results/report.html").read_text("utf-8")
    for known in (
        "1 haplotype is in more than one of the 13 populations",
        "with 68 changes",
        "4 recombinations, which is proven minimal",
        "150 genes fall into 7 groups",
        "the ancestral state was guessed",
    ):
        assert known in report


def test_the_people_coalesce_as_their_diversity_says(clone):
    """A pair's mean time is π / 2μ, and π is 0.0008 here."""
    bins = read_tsv(clone / "results/datasets/people/genealogy/default/tmrca.tsv")
    mean = fmean(float(row["pair_time"]) for row in bins)
    assert mean == pytest.approx(0.0008 / (2 * 1.25e-8), rel=0.2)


def test_selection_shows_in_the_control_and_not_in_the_viruses(clone):
    tests = read_tsv(clone / "results/tables/neutrality_tests.tsv")
    tested = [row for row in tests if row["q_lr"] != "NA"]
    assert {row["dataset"] for row in tested} == {"rabies", "control"}
    assert {row["dataset"] for row in tested if float(row["q_lr"]) <= 0.05} == {"control"}


def test_every_example_file_has_its_credit():
    credits = (ROOT / "resources/README.md").read_text("utf-8")
    files = {path.name for path in ROOT.glob("resources/*") if path.suffix != ".md"}
    assert {name for name in files if f"`{name}`" not in credits} == set()


def test_a_second_run_has_nothing_to_do(clone):
    assert "Nothing to be done" in call(BIN / "snakemake", "--cores", 2, cwd=clone)
    said = call(sys.executable, "-m", "parsiflow", "run", cwd=clone)
    assert "Nothing to be done" in said and "Φst" in said and "Max rejects" in said
    # On the narrowest usual terminal, with room for the lines of `make` and of progress.
    assert sum(len(wrap(line, 80, subsequent_indent="    ")) for line in said.splitlines()) < 70


def test_changed_code_reruns_just_the_stages_that_import_it(clone):
    module = clone / "workflow/parsiflow/arg/walk.py"
    original = module.read_bytes()
    module.write_bytes(original + b"# changed\n")
    try:
        planned = call(BIN / "snakemake", "--dry-run", cwd=clone)
    finally:
        module.write_bytes(original)
    assert "rule arg:" in planned and "rule network:" not in planned


def test_the_run_is_recorded(clone):
    record = json.loads((clone / "results/run.json").read_text("utf-8"))
    assert record["input_sha256"]["resources/woodmouse.fasta"] == file_checksum(WOODMOUSE)
    assert {"resources/rabies.csv", "resources/people.gmap"} <= set(record["input_sha256"])
    assert record["config"]["seed"] == 2026 and {"numba", "msprime"} <= set(record["packages"])
    assert len({task["seed"] for task in record["tasks"]}) == len(record["tasks"]) >= 10


def test_a_rule_and_its_subcommand_agree(clone, cli):
    folder = clone / "results/datasets/rabies/network/default"
    out = cli("network", ROOT / "resources/rabies.fasta.gz", "--no-figures")
    assert (out / "edges.tsv").read_bytes() == (folder / "edges.tsv").read_bytes()


def install(package, home):
    """Into a new environment. Returns the library's files, by their paths within it."""
    call(sys.executable, "-m", "venv", "--without-pip", home)
    (packages,) = home.glob("lib/*/site-packages")
    # This lends it the dependencies, but not the checkout: .pth files are not followed further.
    (packages / "borrowed.pth").write_text(str(Path(pytest.__file__).parents[1]))
    python = home / "bin/python"
    call(python, "-m", "pip", "install", "-I", "--no-deps", "--no-build-isolation", package)
    assert str(home) in call(python, "-c", "import parsiflow; print(parsiflow.__file__)")
    return library_in(packages)


def library_in(folder):
    files = (path for path in folder.glob("parsiflow/**/*.*") if path.suffix != ".pyc")
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_an_install_outside_the_checkout_gives_the_same_report(clone, tmp_path):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, clone)
    (wheel,), home = tmp_path.glob("*.whl"), tmp_path / "environment"
    files = install(wheel, home)
    assert files == install(f"git+{clone.as_uri()}", tmp_path / "from git")
    assert library_in(clone / "workflow").items() <= files.items()
    installed, demo = set(home.rglob("*")), tmp_path / "démo 1"
    call(home / "bin/parsiflow", "init", demo.name, cwd=tmp_path)
    made_anew = shutil.ignore_patterns(
        "network*", "miphy", "trees*", "scenarios*", "tables", "report.html", ".complete"
    )
    shutil.copytree(clone / "results", demo / "results", ignore=made_anew)
    lent = times_written(demo, "datasets/**/result.json")
    run_workflow(demo.name, program=home / "bin/parsiflow", cwd=tmp_path)
    written = times_written(demo, "datasets/**/result.json")
    assert lent.items() < written.items(), "a new install keeps results, and makes the rest"
    assert tables(demo) == tables(clone)
    reports = (project / "results/report.html" for project in (demo, clone))
    assert len({report.read_bytes() for report in reports}) == 1
    assert set(home.rglob("*")) == installed, "a read-only install must work"


def test_compiled_code_finds_a_place_without_a_home(tmp_path):
    environment = {key: value for key, value in os.environ.items() if "CACHE" not in key}
    environment |= {"HOME": os.devnull, "TMPDIR": str(tmp_path)}
    command = "network", WOODMOUSE, "--method", "msn", "--no-figures", "--out", tmp_path / "out"
    assert "joins 15 haplotypes" in call(BIN / "parsiflow", *command, env=environment)
    assert list(tmp_path.glob("parsiflow-*/**/*.nbc"))


def test_init_overwrites_nothing(clone):
    assert "overwrites nothing" in call(BIN / "parsiflow", "init", clone, code=2)
