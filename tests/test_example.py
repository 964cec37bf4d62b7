"""The example run: in a clone, from a wheel, and from a git URL."""

import json
import os
import shutil
import sys
import sysconfig

import pytest

from parsiflow.core.fingerprint import file_checksum
from parsiflow.stages.catalog import STAGES
from projects import BIN, call, run_workflow, tables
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
    call(BIN / "snakemake", "--cores", 2, cwd=folder)
    return folder


def test_every_stage_runs_and_the_report_tells_its_findings(clone):
    messages = read_tsv(clone / "results/tables/messages.tsv")
    assert {row["stage"] for row in messages if row["kind"] == "finding"} == {*STAGES, "study"}
    assert {row["kind"] for row in messages} == {"finding", "warning"}
    report = (clone / "results/report.html").read_text("utf-8")
    assert "with 68 changes" in report and "missing states of" in report
    networks = read_tsv(clone / "results/tables/network_summary.tsv")
    assert [row["variant"] for row in networks] == ["msn", "tcs", "median", "mjn", "ump"]


def test_a_second_run_has_nothing_to_do(clone):
    assert "Nothing to be done" in call(BIN / "snakemake", "--cores", 2, cwd=clone)
    assert "Nothing to be done" in call(sys.executable, "-m", "parsiflow", "run", cwd=clone)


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
    assert record["input_sha256"] == {"resources/woodmouse.fasta": file_checksum(WOODMOUSE)}
    assert record["config"]["seed"] == 2026 and {"numba", "msprime"} <= set(record["packages"])
    assert len({task["seed"] for task in record["tasks"]}) == len(record["tasks"]) > 10


def test_a_rule_and_its_subcommand_agree(clone, cli):
    folder = clone / "results/datasets/woodmouse/network/tcs"
    out = cli("network", WOODMOUSE, "--method", "tcs")
    assert (out / "edges.tsv").read_bytes() == (folder / "edges.tsv").read_bytes()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_outside_the_checkout_gives_the_same_report(clone, tmp_path, source):
    package = f"git+{clone.as_uri()}"
    if source == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, clone)
        (package,) = tmp_path.glob("*.whl")
    home = tmp_path / "environment"
    call(sys.executable, "-m", "venv", "--without-pip", home)
    (packages,) = home.glob("lib/*/site-packages")
    # This lends it the dependencies, but not the checkout: .pth files are not followed further.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = home / "bin/python"
    call(python, "-m", "pip", "install", "-I", "--no-deps", "--no-build-isolation", package)
    assert str(home) in call(python, "-c", "import parsiflow; print(parsiflow.__file__)")
    installed = set(home.rglob("*"))
    call(home / "bin/parsiflow", "init", "démo 1", cwd=tmp_path)
    run_workflow("démo 1", program=home / "bin/parsiflow", cwd=tmp_path)
    assert tables(tmp_path / "démo 1") == tables(clone)
    reports = (project / "results/report.html" for project in (tmp_path / "démo 1", clone))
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
