"""Random formulas over all that `mznlib` redefines, each with a meaning in Python that owes nothing to the library.

The solver checks its solutions against the FlatZinc, so it cannot see a wrong translation. These tests can.
"""
