"""Solves a random model through a compiler, and compares the answer with enumeration."""

from compilers import CompileError
from running import COMPLETE, UNSATISFIABLE, solutions


def fault(model, compiler):
    """What is wrong with the answer, or None."""
    try:
        done = compiler.solve(model.text, *([] if model.has_objective else ["-a"]))
    except CompileError as error:
        return str(error)
    found = sorted(solutions(done))
    if (COMPLETE if found else UNSATISFIABLE) not in done.stdout:
        return f"the search did not finish: {done.stdout[-200:]}"
    if wrong := sorted(set(found) - set(model.solutions)):
        return f"{len(wrong)} wrong answers, such as {wrong[0]}"
    if missing := sorted(set(model.solutions) - set(found)):
        return None if model.has_objective and found else f"{len(missing)} missing solutions, such as {missing[0]}"
    # MiniZinc may leave the hidden value of an absent variable free, and so repeat a solution with any solver.
    return "a solution is repeated" if found != model.solutions and "var opt" not in model.text else None
