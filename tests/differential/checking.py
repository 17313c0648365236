"""All the checks on one seed's model."""

from collections import Counter

from compilers import LIBRARY, CompileError, Compiler
from running import WCIRCUIT

from .models import generate
from .runs import execute
from .trial import Trial

GECODE_EVERY = 10
GECODE_NODES = 9
GECODE = ["minizinc", "--solver", "gecode", "-G", "std", "-I", str(LIBRARY / "portable"), "-t", "1500"]


def faults(seed: int, compiler: Compiler, tally: Counter[str]) -> list[str]:
    """The contradictions found. `tally` counts how far the checks got."""
    draft, text = generate(seed)
    try:
        flat, _ = compiler.flatten(text)
    except CompileError as error:
        return [f"it does not compile: {error}"]
    trial = Trial(seed, str(WCIRCUIT), compiler.save("trial.fzn", flat), tally)
    if "satisfy" in trial.solve_item:
        tally["settled by the compiler"] += 1
        return []
    oracle, best = trial.optimise()
    if best is not None:
        trial.meet_limit(best)
        trial.list_solutions(best + trial.rng.choice([0, 0, 2, 6]))
    if not draft.is_wide and (trial.faults or (seed % GECODE_EVERY == 0 and draft.n <= GECODE_NODES)):
        gecode = execute("Gecode", [*GECODE, str(compiler.save("gecode.mzn", text))], trial.sign)
        tally["confirmed by Gecode"] += gecode.is_complete and gecode.best == best
        trial.judge([gecode], best)
        if gecode.best is not None and (best is None or gecode.best < best):
            trial.judge([oracle], gecode.best)
    return trial.faults
