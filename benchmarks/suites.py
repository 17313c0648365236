"""Turns the name of a suite into the names of its instances."""

import fnmatch

import generated
import public
import rich_suite
import unseen_suite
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
WHOLE_FOLDERS = {"solomon": "solomon/*.txt", "lilim": "lilim/*.txt", "x": "x/*.vrp"}
WITH_FAMILIES = {"rich": rich_suite.names, "unseen": unseen_suite.names}
STAND_INS = {
    "tsp-small": "generated-small",
    "tsp-medium": "generated-medium",
    "tsp-large": "generated-large",
    "atsp": "generated-atsp",
    "tsptw": "generated-windows",
    "cvrp": "generated-fleets",
}


def names(suite: str) -> list[str]:
    """A suite is a list's name, `LIST:FAMILY`, an instance's name, or a pattern for files in the shared data."""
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
    found = FROM_PAPERS.get(suite) or of_families(suite) or in_shared_data(WHOLE_FOLDERS.get(suite, suite))
    if not found:
        raise SystemExit(f"no suite or instance is called {suite}")
    return found


def of_families(suite: str) -> list[str]:
    """The instances that `rich`, `rich:vrptw` or `vrptw:solomon/R1*` stand for, and likewise of `unseen`."""
    head, _, family = suite.partition(":")
    if head in WITH_FAMILIES:
        return fnmatch.filter(WITH_FAMILIES[head](), f"{family or '*'}:*")
    return fnmatch.filter([name for listed in WITH_FAMILIES.values() for name in listed()], suite) if family else []


def in_shared_data(pattern: str) -> list[str]:
    data = SHARED / "data"
    return sorted(
        str(path.relative_to(data)) for path in data.glob(pattern) if path.is_file() and path.suffix != ".csv"
    )


def load(name: str) -> Instance:
    if ":" in name:
        return unseen_suite.load(name) if name in unseen_suite.names() else rich_suite.load(name)
    return public.load(name) if "/" in name else generated.load(name)
