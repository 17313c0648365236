"""Compiles instances to FlatZinc, and keeps the files for later runs."""

import hashlib
import json
import re
import tempfile
from pathlib import Path

import process
from instance import CACHE, ROOT, Instance

PATIENCE = 900
SEARCH = "int_search(succ, first_fail, indomain_min)"


def included_by(model: Path) -> list[Path]:
    """The files beside a model that it includes, directly or not."""
    files = [model]
    for file in files:
        beside = (file.parent / name for name in re.findall(r'\binclude\s+"([^"]+)"', file.read_text()))
        files += [path for path in beside if path.exists() and path not in files]
    return files[1:]


def with_search(text: str) -> str:
    """The model with `SEARCH` in place of any annotation of its solve item."""
    rewritten, count = re.subn(r"(?ms)^solve\b.*?\b(?=minimize\b|maximize\b|satisfy\b)", f"solve :: {SEARCH} ", text)
    if count != 1:
        raise SystemExit(f"cannot add a search to a model with {count} lines that start with `solve`")
    return rewritten


def flattened(solver: str, instance: Instance, model: Path | None = None, searches: bool = False) -> tuple[Path, float]:
    """The FlatZinc file, and how long the compiler took. `process.install_wcircuit` makes wcircuit known to it."""
    model = model or instance.model
    text, dzn = with_search(model.read_text()) if searches else model.read_text(), instance.as_dzn()
    library = [*included_by(model), *sorted((ROOT / "mznlib").rglob("*.mzn"))]
    key = hashlib.sha256("".join([solver, dzn, text, *(path.read_text() for path in library)]).encode())
    target, record = (CACHE / f"{key.hexdigest()[:20]}.{suffix}" for suffix in ("fzn", "json"))
    if not record.exists():
        with tempfile.TemporaryDirectory() as folder:
            source, data = Path(folder, "model.mzn"), Path(folder, "data.dzn")
            source.write_text(text)
            data.write_text(dzn)
            finished = flatten(solver, ["-I", model.parent, source, data] if searches else [model, data], target)
        if finished.code:
            raise SystemExit(f"cannot flatten {instance.name}: {finished.errors}")
        record.write_text(json.dumps(finished.seconds))
    return target, float(json.loads(record.read_text()))


def flatten(solver: str, inputs: list[str | Path], target: Path) -> process.Finished:
    """Gecode gets the standard library and the portable predicates; its own library does not suit Debian's MiniZinc."""
    library = ["-G", "std", "-I", str(ROOT / "mznlib" / "portable")] if solver == "gecode" else []
    command = ["minizinc", "-c", "--solver", solver, *library, "--no-output-ozn", "--fzn", str(target)]
    return process.run([*command, *inputs], PATIENCE)
