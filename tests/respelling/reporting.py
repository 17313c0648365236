"""What a long run prints."""

from collections.abc import Iterable

from compilers import Compiler

from .checking import Verdict, judge, recognised
from .models import ENCODINGS, generate


def annotated_text(seed: int) -> str:
    model = generate(seed)
    answer = "Gecode knows the optimum" if model.needs_gecode else f"optimum: {model.optimum}"
    return "".join(f"% {line}\n" for line in [*model.choices, answer]) + model.text


def print_share(name: str, verdicts: list[Verdict]) -> None:
    found, count = recognised(verdicts)
    if count:
        print(f"{name:18} {found:4} of {count:4} recognised, {found / count:.1%}")


def run_seeds(seeds: Iterable[int], compiler: Compiler) -> int:
    """Returns the number of models with a wrong answer."""
    verdicts = []
    for seed in seeds:
        verdict = judge(seed, compiler)
        verdicts.append(verdict)
        if verdict.errors or verdict.missed:
            print(verdict, flush=True)
    for encoding in ENCODINGS:
        print_share(encoding.name, [verdict for verdict in verdicts if verdict.model.encoding == encoding.name])
    print_share("all", verdicts)
    near_misses = [verdict for verdict in verdicts if verdict.model.fault]
    print(f"{len(near_misses)} near misses, {sum(one.fault_matters for one in near_misses)} with another optimum")
    wrong = sum(bool(verdict.errors) for verdict in verdicts)
    print(f"{len(verdicts) - wrong} agree, {wrong} differ")
    return wrong
