"""The two MiniZinc compilers behind one interface. Both read the library from a folder, not from the program."""

import json
import subprocess
import tempfile
from pathlib import Path

from running import PATIENCE, ROOT, WCIRCUIT

LIBRARY = ROOT / "mznlib"
OPTIONAL_OUTPUT = "function opt int: reverse_map_var_opt(bool: occurs, int: x) = if occurs then x else <> endif;"
"""The output models of MiniZinc 2.10 call this function, which 2.6 lacks."""


class CompileError(Exception):
    """The compiler, the solver or the output stage failed."""


def execute(*command, stdin=""):
    done = subprocess.run(list(map(str, command)), input=stdin, capture_output=True, text=True, timeout=PATIENCE)
    if done.returncode != 0:
        raise CompileError(f"{Path(command[0]).name} exits with {done.returncode}: {done.stderr.strip()[:600]}")
    return done


def configuration(library, executable):
    solver = {"id": "org.wcircuit.tested", "name": "tested", "version": "0", "stdFlags": ["-a", "-f", "-n", "-s"]}
    return json.dumps({**solver, "mznlib": str(library), "executable": str(executable)})


class Compiler:
    """A context manager. `flatten` returns the FlatZinc and the warnings; `solve` returns the finished process."""

    def __enter__(self):
        self.temporary = tempfile.TemporaryDirectory()
        return self

    def __exit__(self, *_):
        self.temporary.cleanup()

    def save(self, name, text):
        path = Path(self.temporary.name) / name
        path.write_text(text)
        return path


class Installed(Compiler):
    """A `minizinc` executable."""

    def __init__(self, library=LIBRARY, executable="minizinc"):
        self.library = library.resolve()
        self.executable = executable

    def run(self, model, *flags):
        solver = self.save("tested.msc", configuration(self.library, WCIRCUIT))
        return execute(self.executable, "--solver", solver, *flags, self.save("model.mzn", model))

    def flatten(self, model, *flags):
        done = self.run(model, "-c", "--no-output-ozn", "--output-fzn-to-stdout", *flags)
        return done.stdout, done.stderr

    def solve(self, model, *flags):
        return self.run(model, "--non-unique", *flags)


class Latest(Compiler):
    """The compiler from npm. One process serves all models, because it takes seconds to start."""

    def __init__(self, library=LIBRARY):
        self.files = {f"library/{path.name}": path.read_text() for path in library.glob("*.mzn")}
        self.files["tested.msc"] = configuration("/minizinc/library", "none")

    def __enter__(self):
        command = ["node", ROOT / "tests" / "latest_compiler.js", ROOT / ".tools" / "node_modules" / "minizinc"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        return super().__enter__()

    def __exit__(self, *_):
        self.process.communicate()
        super().__exit__()

    def compile(self, model, *flags):
        request = {
            "args": ["-c", "--solver", "/minizinc/tested.msc", *flags, "model.mzn"],
            "files": {**self.files, "model.mzn": model},
            "outputFiles": ["model.fzn", "model.ozn"],
        }
        print(json.dumps(request), file=self.process.stdin, flush=True)
        reply = json.loads(self.process.stdout.readline())
        messages = reply.get("stderr") or reply.get("message") or ""
        if reply.get("code") != 0:
            raise CompileError(f"the compiler fails: {messages.strip()[:600]}")
        return reply["outputFiles"]["model.fzn"], reply["outputFiles"]["model.ozn"], messages

    def flatten(self, model, *flags):
        flat, _, warnings = self.compile(model, *flags)
        return flat, warnings

    def solve(self, model, *flags):
        """The compiler from npm cannot read solutions, so the installed one evaluates the output model it wrote."""
        flat, output_model, _ = self.compile(model)
        raw = execute(WCIRCUIT, *flags, self.save("model.fzn", flat)).stdout
        output_file = self.save("model.ozn", output_model + OPTIONAL_OUTPUT)
        return execute("minizinc", "--non-unique", "--ozn-file", output_file, stdin=raw)
