"""A registration that another version wrote is noticed, and renewed by the command that the warning gives."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

from running import EXAMPLES, WCIRCUIT, minizinc, run, solutions, wcircuit, write

FLATZINC = "var 1..2: x :: output_var; solve satisfy;"


@pytest.fixture(autouse=True)
def home(empty_folder, monkeypatch):
    """Nothing is registered in it."""
    monkeypatch.setenv("HOME", str(Path("home").absolute()))
    write("model.mzn", "var 1..2: x;")


def user_folder():
    return Path(os.environ["HOME"]) / ".minizinc" / "solvers"


def change_a_file(folder):
    with open(folder / "wcircuit" / "redefinitions.mzn", "a") as file:
        file.write("% Another version had this line.\n")


def add_a_file(folder):
    (folder / "wcircuit" / "dropped.mzn").write_text("% Only another version has this file.\n")
    with open(folder / "wcircuit" / "installed-files.txt", "a") as manifest:
        manifest.write("dropped.mzn\n")


def remove_a_file(folder):
    (folder / "wcircuit" / "timed_circuit.mzn").unlink()
    manifest = folder / "wcircuit" / "installed-files.txt"
    manifest.write_text("".join(f"{name}\n" for name in manifest.read_text().split() if name != "timed_circuit.mzn"))


def remove_a_flag(folder):
    fields = json.loads((folder / "wcircuit.msc").read_text())
    fields["extraFlags"].pop()
    (folder / "wcircuit.msc").write_text(json.dumps(fields))


def register_another_version(folder, alter=change_a_file):
    """Every version lays out its files alike, and leaves no version mark."""
    wcircuit("register", "--dir", folder)
    alter(Path(folder))


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def advice(done):
    """The command in the one warning of a run that has still found its solution."""
    assert solutions(done) == ["x = 1;"]
    (command,) = re.findall(r"^wcircuit: warning: .* run `(.*)`$", done.stderr, re.MULTILINE)
    return command


@pytest.mark.parametrize("alter", [change_a_file, add_a_file, remove_a_file, remove_a_flag])
def test_an_upgrade_is_asked_for_and_keeps_the_users_files(alter):
    folder = user_folder()
    wcircuit("register")
    for name in ("notes.txt", "wcircuit/mine.mzn", "wcircuit/portable/mine.mzn"):
        (folder / name).write_text("% precious")
    current = contents(folder)
    assert minizinc("model.mzn").stderr == ""

    alter(folder)
    assert advice(minizinc("model.mzn")) == "wcircuit register"
    wcircuit("register")
    assert minizinc("model.mzn").stderr == ""
    assert contents(folder) == current


def test_an_upgrade_stops_at_a_users_file_with_a_name_that_the_library_now_needs():
    register_another_version(user_folder(), remove_a_file)
    (user_folder() / "wcircuit" / "timed_circuit.mzn").write_text("% precious")
    before = contents(user_folder())
    assert "timed_circuit.mzn was not written by wcircuit" in wcircuit("register", code=1).stderr
    assert contents(user_folder()) == before


def test_the_advice_names_a_folder_on_the_solver_path(monkeypatch):
    folder = Path("Anna's solvers").absolute()
    wcircuit("register")
    register_another_version(folder)
    monkeypatch.setenv("MZN_SOLVER_PATH", f"absent{os.pathsep}{folder}")
    run("sh", "-c", advice(minizinc("model.mzn")))
    assert minizinc("model.mzn").stderr == ""


def test_the_advice_names_a_folder_in_the_preferences():
    folder = Path("solvers").absolute()
    register_another_version(folder)
    user_folder().parent.mkdir(parents=True)
    write(user_folder().parent / "Preferences.json", json.dumps({"mzn_solver_path": [str(folder)]}))
    assert advice(minizinc("model.mzn")) == f"wcircuit register --dir {folder}"


@pytest.mark.parametrize("folder", ["solvers", "."])
def test_the_advice_names_the_folder_of_a_configuration_given_by_its_path(folder):
    wcircuit("register")
    register_another_version(folder)
    done = run("minizinc", "--solver", Path(folder) / "wcircuit.msc", "model.mzn")
    assert advice(done) == f"wcircuit register --dir {Path(folder).absolute()}"


def test_an_outdated_registration_that_is_not_used_draws_no_warning(monkeypatch):
    register_another_version(user_folder())
    wcircuit("register", "--dir", "solvers")
    assert run("minizinc", "--solver", "solvers/wcircuit.msc", "model.mzn").stderr == ""
    monkeypatch.setenv("MZN_SOLVER_PATH", str(Path("solvers").absolute()))
    assert minizinc("model.mzn").stderr == ""


def test_a_direct_run_warns_only_of_flatzinc_and_of_its_own_registration():
    stored = write("stored.fzn", FLATZINC)
    assert wcircuit(stored).stderr == ""
    register_another_version(user_folder())
    assert advice(wcircuit(stored)) == "wcircuit register"
    assert wcircuit(EXAMPLES / "places.csv").stderr == ""
    assert run(shutil.copy(WCIRCUIT, "./another-copy"), stored).stderr == ""


def test_the_warning_comes_even_if_the_flatzinc_is_refused():
    register_another_version(user_folder())
    done = wcircuit(write("stored.fzn", "constraint wcircuit_unheard_of(1); solve satisfy;"), code=1)
    assert "run `wcircuit register`" in done.stderr and "unknown constraint" in done.stderr
