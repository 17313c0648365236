"""Runs a solver as a process of its own, and measures it."""

import atexit
import functools
import hashlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from instance import CACHE, ROOT

SOLVERS = CACHE / "solvers"
WCIRCUIT = CACHE / f"wcircuit-{os.getpid()}"


@dataclass
class Finished:
    output: str
    errors: str
    code: int
    seconds: float
    megabytes: float

    def statistic(self, name: str) -> float | None:
        values = re.findall(rf"^%%%mzn-stat: {name}=(\S+)", self.output, re.MULTILINE)
        return float(values[-1]) if values else None


def run(command: Sequence[str | Path], patience: float) -> Finished:
    """Kills the process, and all that it started, after `patience` seconds."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        # A child's peak memory starts at that of its parent, so a small process stands in between.
        timed = ["/usr/bin/time", "--format", "peak=%M", *command]
        environment = {**os.environ, "MZN_SOLVER_PATH": str(SOLVERS)}
        started = time.perf_counter()
        child = subprocess.Popen(timed, stdout=output, stderr=errors, env=environment, start_new_session=True)
        watchdog = threading.Timer(patience, os.killpg, (child.pid, signal.SIGKILL))
        watchdog.start()
        code = child.wait()
        seconds = time.perf_counter() - started
        watchdog.cancel()
        output.seek(0)
        errors.seek(0)
        messages, _, peak = errors.read().rpartition("peak=")
        return Finished(output.read(), messages, code, seconds, int(peak) / 1024 if peak.strip().isdigit() else 0)


def install_wcircuit() -> None:
    """Takes a copy of the release build, so that a rebuild cannot change it in the middle of a run."""
    CACHE.mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "target" / "release" / "wcircuit", WCIRCUIT)
    atexit.register(WCIRCUIT.unlink)
    subprocess.run(
        [ROOT / "target" / "release" / "wcircuit", "register", "--dir", SOLVERS], check=True, capture_output=True
    )


@functools.cache
def configuration_of(program: str) -> str:
    """Registers another build of wcircuit apart from this one, so that it compiles with its own library."""
    folder = CACHE / hashlib.sha256(Path(program).read_bytes()).hexdigest()[:20]
    subprocess.run([program, "register", "--dir", folder], check=True, capture_output=True)
    return str(folder / "wcircuit.msc")
