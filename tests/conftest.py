"""Runs the program, by itself and through the real `minizinc`. WCIRCUIT names it; the default is the release build."""

import os
import subprocess

import pytest

from compilers import Installed, Latest
from running import WCIRCUIT, needs_shared


@pytest.fixture(scope="session", autouse=True)
def registered(tmp_path_factory):
    """A home of its own keeps the tests away from the user's solver folder."""
    os.environ["HOME"] = str(tmp_path_factory.mktemp("home"))
    os.environ["PATH"] = f"{WCIRCUIT.parent}{os.pathsep}{os.environ['PATH']}"
    os.environ.pop("MZN_SOLVER_PATH", None)
    subprocess.run([WCIRCUIT, "register"], check=True)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(
    scope="session", params=[Installed, pytest.param(Latest, marks=needs_shared)], ids=["installed", "latest"]
)
def compiler(request):
    with request.param() as started:
        yield started
