"""Real numbers for the enumeration, each with its MiniZinc spelling."""

from dataclasses import dataclass
from decimal import Decimal, getcontext
from random import Random

getcontext().prec = 60
TIE = Decimal("1e-25")
"""Relative differences below this come from the 60 digits, and are ties."""
NEAR_TIE = Decimal("1e-6")


class NearTie(Exception):
    """Two sides differ by so little that the solver may count them as equal."""


@dataclass(frozen=True)
class Real:
    text: str
    value: Decimal


def decimal(value):
    value = Decimal(value)
    return Real(f"({float(value)!r})", value)


def draw(rng: Random, kind, least=-6, most=9):
    """There are few numbers of each kind, so ties are common."""
    count = rng.randint(least, most)
    if kind == "mixed":
        kind = rng.choice(["whole", "tenths", "thirds", "roots"])
    if kind == "thirds":
        return Real(f"({count}.0 / 3.0)", Decimal(count) / 3)
    if kind == "roots":
        return Real(f"({'-' * (count < 0)}sqrt({abs(count)}.0))", Decimal(abs(count)).sqrt().copy_sign(count))
    return decimal(count * Decimal({"whole": "1", "tenths": "0.1", "quarters": "0.25"}[kind]))


def sign(difference, unit=1):
    """-1, 0 or 1, where `unit` is the size of the data."""
    if abs(difference) < TIE * unit:
        return 0
    if abs(difference) < NEAR_TIE * unit:
        raise NearTie
    return 1 if difference > 0 else -1
