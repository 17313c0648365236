"""The commands in `console` blocks are run. Each output line that a block shows must be the start of a real one."""

import re
import shutil

import pytest

from running import ROOT, run, wcircuit

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text()], ids=lambda page: page.name
)
def test_commands(page):
    for folder in ("examples", "mznlib"):
        shutil.copytree(ROOT / folder, folder)
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL):
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, *shown = example.splitlines()
            done = run("bash", "-o", "pipefail", "-c", command)
            printed = (done.stdout + done.stderr).splitlines()
            for line in shown:
                assert any(real.startswith(line.removesuffix("...")) for real in printed), (command, line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_flag_and_choice_is_documented():
    text, manual = wcircuit("--help").stdout, (ROOT / "docs" / "flags.md").read_text()
    choices = [choice for found in re.findall(r"possible values: (.*?)\]", text) for choice in found.split(", ")]
    words = re.findall(r"--[a-z-]+", text) + re.findall(r"^ +- ([a-z-]+)", text, re.MULTILINE) + choices
    assert len(words) > 40
    assert [word for word in words if word not in manual] == []
