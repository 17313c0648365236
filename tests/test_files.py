"""Routing files, and the pictures of their solves."""

import os
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

import public
from running import EXAMPLES, SHARED, minizinc, needs_shared, optimum, run, wcircuit, write

WINDOWS = "4\n0 5 9 4\n5 0 3 8\n9 3 0 6\n4 8 6 0\n0 100\n0 6\n20 30\n10 15\n"


def proved_cost(done):
    assert "status: proved optimal" in done.stdout
    return re.findall(r"^cost: (\S+)", done.stdout, re.MULTILINE)[-1]


@pytest.mark.parametrize(("file", "model"), [("cities.tsp", "tsp"), ("deliveries.vrp", "cvrp"), (None, "tsptw")])
def test_converted_data_has_the_same_optimum(file, model):
    file = EXAMPLES / file if file else write("windows.txt", WINDOWS)
    converted = write("data.dzn", wcircuit("convert", file).stdout)
    assert int(proved_cost(wcircuit(file))) == optimum(minizinc(EXAMPLES / f"{model}.mzn", converted))


def test_a_backhaul_section_is_ignored_with_a_warning():
    text = (EXAMPLES / "deliveries.vrp").read_text().replace("DEPOT_SECTION", "BACKHAUL_SECTION\n2 4\nDEPOT_SECTION")
    done = wcircuit(write("backhauls.vrp", text))
    assert "BACKHAUL_SECTION is ignored" in done.stderr
    assert proved_cost(done) == proved_cost(wcircuit(EXAMPLES / "deliveries.vrp"))


@needs_shared
@pytest.mark.parametrize(
    "name",
    ["tsp/berlin52.tsp", "tsp/gr96.tsp", "tsp/att48.tsp", "tsp/si175.tsp", "tsp/brg180.tsp", "atsp/ftv70.atsp"]
    + ["cvrp/A-n32-k5.vrp", "sop/ESC25.sop", "tsptw/dumas/n40w40.001.txt", "tsptw/ascheuer/rbg019c.tw"],
)
def test_published_optima(name):
    assert float(proved_cost(wcircuit(SHARED / "data" / name))) == public.load(name).best_known


def test_a_plot_through_minizinc_lays_the_nodes_out(tmp_path):
    minizinc(EXAMPLES / "tsp.mzn", EXAMPLES / "tsp.dzn", "--plot", tmp_path / "tour.svg")
    circles = ElementTree.parse("tour.svg").findall(".//{*}circle")
    assert len({(circle.get("cx"), circle.get("cy")) for circle in circles}) == 100


def test_the_report_in_a_browser_keeps_names_as_text(tmp_path):
    name = "<script>document.body.remove()</script><img src=x>"
    wcircuit(write("a.csv", (EXAMPLES / "places.csv").read_text().replace("Bakery", name)), "--report", "report.html")
    assert not re.search(r"(src|href)=\"", Path("report.html").read_text())
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update" + " --no-sandbox" * (os.geteuid() == 0)
    url = (tmp_path / "report.html").as_uri()
    page = run("chromium", *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", url).stdout
    assert "proved optimal" in page and "Château" in page and "&lt;script&gt;document.body.remove()" in page
    assert "<script" not in page and "<img" not in page
    sections = "recognised", "solution", "progress", "relaxation", "filtering", "effort"
    assert all(f'<section id="{section}">' in page for section in sections)


def test_a_line_break_in_a_quoted_number_is_refused():
    done = wcircuit(write("places.csv", 'name,x,y\nA,0,0\nB,"1\n2",5\nC,7,1\nD,3,9\n'), code=1)
    assert "places.csv" in done.stderr and "3" in done.stderr and "number" in done.stderr
