"""FlatZinc with reified comparisons of two free floats, whose data are multiples of one unit."""

import itertools
import math
import operator
from random import Random

COMPARISONS = {"le": operator.le, "lt": operator.lt, "eq": operator.eq, "ne": operator.ne}
FLAGS, TOP = 4, 3
STEPS = [step / 4 for step in range(4 * TOP + 1)]
"""Two variables between two data can be in any order on this grid."""


def differences(seed):
    """The FlatZinc, and all combinations of the printed integers: `k` and the flags."""
    rng = Random(seed)
    unit = rng.choice([1.0, 0.1, 1 / 3, math.sqrt(2), math.pi * 1e-8, math.e * 1e10])
    steps = [rng.randint(0, 2) for _ in range(2)]
    lines = [
        f"var 0.0..{TOP * unit!r}: x; var 0.0..{TOP * unit!r}: y; var float: d; var float: m;",
        "var 1..2: k :: output_var;",
        *(f"var bool: b{flag} :: output_var;" for flag in range(FLAGS)),
        f"constraint array_float_element(k, {[step * unit for step in steps]}, d);",
        "constraint float_max(x, d, m);",
    ]
    rows = []
    for flag in range(FLAGS):
        name, constant = rng.choice(list(COMPARISONS)), rng.randint(-2, 2)
        weights = rng.choice([(1, -1, 0, 0), (1, -1, 1, 0), (-1, 1, 1, 0), (1, 0, -1, 0), (0, -1, 0, 0), (0, -1, 0, 1)])
        rows.append((COMPARISONS[name], weights, constant))
        arguments = f"{list(map(float, weights))}, [x, y, d, m], {constant * unit!r}, b{flag}"
        lines.append(f"constraint float_lin_{name}_reif({arguments});")

    def flags(*values):
        return (int(compare(sum(map(operator.mul, weights, values)), constant)) for compare, weights, constant in rows)

    cases = itertools.product(enumerate(steps, 1), STEPS, STEPS)
    return "\n".join([*lines, "solve satisfy;"]), {(k, *flags(x, y, d, max(x, d))) for (k, d), x, y in cases}
