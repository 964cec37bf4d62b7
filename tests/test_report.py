"""The report in headless Chromium."""

import os
import shutil
from dataclasses import replace
from urllib.parse import unquote

import pytest
from playwright.sync_api import sync_playwright

from parsiflow.report.page import write_report
from parsiflow.report.sections import read_entries
from projects import run_workflow
from support import HOSTILE_NAMES, WOODMOUSE, hostile_fasta

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = [
    pytest.mark.xdist_group("report"),
    pytest.mark.skipif(not (CHROMIUM or os.environ.get("CI")), reason="Chromium is absent"),
]
CONFIG = f"""
datasets:
  mouse é: {{data: {WOODMOUSE}, analyses: [network]}}
  hostile: {{data: hostile.fasta, analyses: [scenarios, network/mjn, arg]}}
  broken: {{data: broken.fasta, analyses: [trees]}}
analyses:
  network:
    population_pattern: ^(....)
    msn: {{method: msn}}
    mjn: {{method: mjn}}
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    project = tmp_path_factory.mktemp("report")
    (project / "config.yaml").write_text(CONFIG, "utf-8")
    (project / "hostile.fasta").write_text(hostile_fasta(), "utf-8")
    (project / "broken.fasta").write_text(f">a\nAC\n>{HOSTILE_NAMES[0]}\nA\n")
    run_workflow(project, "--configfile", "config.yaml", code=2)
    return project / "results"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser, results):
    """The open report. A console error, a dialog or a request for anything else fails the test."""
    page, troubles = browser.new_context(offline=True).new_page(), []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda r: r.is_navigation_request() or troubles.append(r.url))
    page.goto((results / "report.html").as_uri())
    yield page
    page.context.close()
    assert not troubles


def test_it_opens_with_failures_findings_and_warnings(page):
    summaries = page.locator(".summary")
    assert summaries.locator("h3").all_text_contents() == ["broken", "mouse é", "hostile"]
    assert "broken.fasta, line 3" in summaries.locator(".error").text_content()
    assert "55 of 965 columns" in summaries.locator(".warning").first.text_content()
    assert "msn: The minimum spanning network joins 15" in summaries.nth(1).text_content()


def test_every_link_leads_to_a_file(page, results):
    links = page.eval_on_selector_all("a", "links => links.map(a => a.getAttribute('href'))")
    files = [results / unquote(link) for link in links if not link.startswith("#")]
    assert {".svg", ".tsv"} < {file.suffix for file in files} and all(f.exists() for f in files)


def test_hostile_names_stay_text(page):
    assert page.locator("script").count() == 1 and not page.locator("img").count()
    hovers = "\n".join(page.locator("svg title").all_text_contents())
    cells = "\n".join(page.locator("td").all_text_contents())
    assert all(name in hovers and name in cells for name in HOSTILE_NAMES)


def test_tables_sort_and_filter(page):
    table = page.locator("details.table", has_text="The nodes").first
    table.locator("summary").click(position={"x": 5, "y": 5})
    nodes = table.locator("tbody tr:visible td:first-child")
    for _ in range(2):
        table.get_by_role("button", name="node").click()
    assert nodes.all_text_contents() == [f"H{number}" for number in range(15, 0, -1)]
    table.get_by_label("Filter rows").fill("no305")
    assert nodes.count() == 1


def test_figures_zoom_pan_and_reset(page):
    figure = page.locator("figure").first
    node = figure.locator("circle").first
    figure.scroll_into_view_if_needed()
    home = node.bounding_box()
    figure.get_by_title("Zoom in").click()
    zoomed = node.bounding_box()
    assert zoomed["width"] == pytest.approx(1.5 * home["width"], rel=0.01)
    frame = figure.locator("svg").bounding_box()
    page.mouse.move(frame["x"] + 50, frame["y"] + 50)
    page.mouse.down()
    page.mouse.move(frame["x"] + 90, frame["y"] + 50)
    page.mouse.up()
    assert node.bounding_box()["x"] == pytest.approx(zoomed["x"] + 40, abs=1)
    figure.get_by_title("Reset").click()
    assert node.bounding_box() == pytest.approx(home, abs=0.1)


def test_a_thousand_data_sets_are_built_only_when_opened(page, results):
    (entry,) = read_entries([results / "datasets/mouse é/network/mjn"])
    write_report([replace(entry, name=f"set {i}") for i in range(1000)], results / "long.html")
    page.goto((results / "long.html").as_uri())
    assert page.locator(".summary").count() == 1000 and not page.locator("svg").count()
    page.get_by_label("Find a data set").fill("set 777")
    page.locator(".summary:visible a").click()
    page.locator("svg").wait_for()
    assert page.locator("svg").count() == 1
