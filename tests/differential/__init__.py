"""Random routing models that almost fit what wcircuit recognises, each solved in many ways that must agree.

Each seed gives one MiniZinc model of 6 to 14 nodes. It is compiled once and then solved as it is, with the objective
limited to the optimum, as a satisfaction problem at that limit, and listing all solutions near it. The oracle is
`--no-recognition --strict-search`. Gecode confirms it on a share of the small models, and on all that differ.
wcircuit checks what it prints, so one run's solution refutes another's claim even if the oracle runs out of time.
"""
