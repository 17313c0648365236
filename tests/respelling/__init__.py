"""One routing problem in the many spellings that people use, and near misses of those spellings.

Each seed draws an encoding, a problem that it can state, small data and a spelling. A true respelling must have the
optimum that brute force finds, and wcircuit should recognise its structure. A near miss has one fault that changes the
meaning, so a solver that took it for the usual model would give a wrong answer.

`problems`, `baits` and `brute_force` know no MiniZinc. `draft`, `phrases` and `data` write text. `clocks`, `chains`,
`graphs`, `arc_rules`, `vehicles` and `objectives` write what several encodings share. `models` lists the encodings.
"""
