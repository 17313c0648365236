"""Turns the name of a suite into the names of its instances."""

import generated
import public
from instance import SHARED, Instance


def grid(families: str, sizes: tuple[int, ...], seeds: int) -> list[str]:
    return [f"{family}-{size}-{seed + 1}" for family in families.split() for size in sizes for seed in range(seeds)]


def tsplib(names: str, kind: str = "tsp") -> list[str]:
    return [f"{kind}/{name}.{kind}" for name in names.split()]


GENERATED = {
    "generated-small": grid("uniform clustered grid", (20, 50), 1),
    "generated-medium": grid("uniform clustered grid", (90, 150), 3),
    "generated-large": grid("uniform clustered grid", (250, 400), 2),
    "generated-atsp": grid("random_costs", (200, 500), 2) + grid("skewed", (60, 100), 3),
    "generated-paths": grid("uniform open_path free_path", (150,), 3),
    "generated-windows": grid("windows", (20, 40, 60), 2),
    "generated-fleets": grid("fleet", (15, 20, 25), 2),
    "side": grid("budget precedences exclusions", (100, 150, 200), 1),
    "bikes": grid("bikes", (10, 12, 14, 16, 18, 20), 2),
}
FROM_PAPERS = {
    "benchimol": tsplib(
        "burma14 ulysses16 gr17 gr21 ulysses22 gr24 fri26 bayg29 bays29 dantzig42 swiss42 att48 gr48 hk48 eil51 "
        "berlin52 brazil58 st70 eil76 gr96 rat99 kroC100 kroD100 rd100 eil101 lin105 pr107 gr120 pr124 pr144 pr152 "
        "u159 pr226 pr264"
    ),
    "ducomman": tsplib("br17 ftv33 ftv35 ftv38 ftv44 ftv47 ry48p ft53 ftv55 ftv64 ft70 ftv70 kro124p", "atsp"),
    "coste": tsplib("gr21 gr24 fri26 bays29 dantzig42 swiss42 gr48 hk48 berlin52"),
}
STAND_INS = {
    "tsp-small": "generated-small",
    "tsp-medium": "generated-medium",
    "tsp-large": "generated-large",
    "atsp": "generated-atsp",
    "tsptw": "generated-windows",
    "cvrp": "generated-fleets",
}


def names(suite: str) -> list[str]:
    """A suite is a list's name, a generated instance's name, or a pattern for files in the shared data."""
    if suite in GENERATED:
        return GENERATED[suite]
    if suite.split("-")[0] in generated.FAMILIES:
        return [suite]
    if not SHARED.exists():
        if suite not in STAND_INS:
            raise SystemExit(f"{suite} needs the folder {SHARED}")
        print(f"{SHARED} is absent: running {STAND_INS[suite]} in place of {suite}")
        return GENERATED[STAND_INS[suite]]
    if (listing := SHARED / "suites" / f"{suite}.txt").exists():
        return listing.read_text().split()
    data = SHARED / "data"
    found = FROM_PAPERS.get(suite) or sorted(str(path.relative_to(data)) for path in data.glob(suite) if path.is_file())
    if not found:
        raise SystemExit(f"no suite or instance is called {suite}")
    return found


def load(name: str) -> Instance:
    return public.load(name) if "/" in name else generated.load(name)
