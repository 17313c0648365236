"""Short runs of the two differential tests. `python tests/long_run.py` makes long ones, and prints a seed's model."""

from collections import Counter

from compilers import Installed
from differential.checking import faults
from formulas.comparing import fault
from formulas.models import generate
from running import seeds


def test_random_formulas_have_the_solutions_that_enumeration_finds(compiler):
    count = 250 if isinstance(compiler, Installed) else 60
    assert {seed: found for seed in seeds(count) if (found := fault(generate(seed), compiler))} == {}


def test_all_ways_to_solve_a_random_routing_model_agree():
    tally = Counter()
    with Installed() as compiler:
        assert {seed: found for seed in seeds(30) if (found := faults(seed, compiler, tally))} == {}
    assert tally["oracle finished"] > 0
