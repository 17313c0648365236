"""A short run of the respelled models. `python tests/long_run.py respellings` makes long ones."""

import pytest

from compilers import Installed
from respelling.checking import judge, recognised
from running import seeds

LEAST_SHARE = 0.95


@pytest.fixture(scope="module")
def verdicts():
    with Installed() as compiler:
        return [judge(seed, compiler) for seed in seeds(100)]


def test_respellings_and_near_misses_get_the_right_answers(verdicts):
    wrong = [str(verdict) for verdict in verdicts if verdict.errors]
    assert not wrong, "\n".join(wrong)


def test_some_near_misses_have_another_optimum(verdicts):
    assert any(verdict.fault_matters for verdict in verdicts)


def test_nearly_all_respellings_are_recognised(verdicts):
    found, count = recognised(verdicts)
    assert found >= LEAST_SHARE * count > 0, "\n".join(str(verdict) for verdict in verdicts if verdict.missed)
