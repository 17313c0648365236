"""Runs one of the random tests on many seeds. WCIRCUIT names the program; the default is the release build.

`formulas` tests the MiniZinc library against enumeration, and `routing` tests the solver's methods against each other.
`respellings` tests the answers to many spellings of a problem, and how many of them are recognised.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

# The tests import from benchmarks/, which pytest puts on the path for them.
sys.path.append(str(Path(__file__).resolve().parent.parent / "benchmarks"))

import differential.checking
import differential.models
import formulas.comparing
import formulas.models
import respelling.reporting
from compilers import LIBRARY, Installed, Latest


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("test", choices=["formulas", "routing", "respellings"])
    parser.add_argument("first_seed", type=int)
    parser.add_argument("count", type=int, help="0 prints the first seed's model")
    parser.add_argument("--library", type=Path, default=LIBRARY, help="a folder to use in place of mznlib")
    compiler = parser.add_mutually_exclusive_group()
    compiler.add_argument("--minizinc", default="minizinc", help="the compiler's executable")
    compiler.add_argument("--latest", action="store_true", help="use the compiler from npm")
    return parser.parse_args()


def model_text(test, seed):
    if test == "respellings":
        return respelling.reporting.annotated_text(seed)
    return formulas.models.generate(seed).text if test == "formulas" else differential.models.generate(seed)[1]


def faults(test, seed, compiler, tally):
    if test == "routing":
        return differential.checking.faults(seed, compiler, tally)
    fault = formulas.comparing.fault(formulas.models.generate(seed), compiler)
    return [fault] if fault else []


def main():
    options = parse_options()
    if options.count == 0:
        print(model_text(options.test, options.first_seed), end="")
        return 0
    tally, differing = Counter(), 0
    seeds = range(options.first_seed, options.first_seed + options.count)
    with Latest(options.library) if options.latest else Installed(options.library, options.minizinc) as compiler:
        if options.test == "respellings":
            return int(respelling.reporting.run_seeds(seeds, compiler) > 0)
        for seed in seeds:
            if found := faults(options.test, seed, compiler, tally):
                differing += 1
                print(f"seed {seed}:", *found, sep="\n  ", flush=True)
    for name, number in sorted(tally.items()):
        print(number, name)
    print(f"{options.count - differing} agree, {differing} differ")
    return int(differing > 0)


if __name__ == "__main__":
    sys.exit(main())
