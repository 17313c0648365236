"""The suite of models that were written without regard to what wcircuit recognises. An instance is `MODEL:FILE`.

What the public file lacks is drawn from a generator seeded by the instance's name. No optimum is listed.
"""

import math
import random
from collections.abc import Callable

import public
import rich_suite
from instance import Data, Instance


def reordered(data: Data, places: list[int]) -> Data:
    return {"n": len(places), "dist": [[data["dist"][a][b] for b in places] for a in places]}


def multi_trip(file: str, rng: random.Random) -> Data:
    """A vehicle makes about three trips. The days are 15% longer than the work of the best single trips needs."""
    data, distance = rich_suite.data_of("cvrp", file), int(public.listed_values()[file]["value"])
    trips, leg = math.ceil(sum(data["demand"]) / data["capacity"]), distance // data["n"]
    vehicles, unloading = trips // 3, [0] + [rng.randint(1, leg // 2) for _ in range(data["n"] - 1)]
    working_day = round(1.15 * (distance + trips * leg + sum(unloading)) / vehicles)
    times = {"loading": leg, "unloading": unloading, "working_day": working_day}
    return data | times | {"vehicles": vehicles, "max_trips": 5}


def backhauls(file: str, rng: random.Random) -> Data:
    """A third of the customers send their quantity to the depot."""
    data = rich_suite.data_of("cvrp", file)
    places = [0, *rng.sample(range(1, data["n"]), data["n"] - 1)]
    fleet = {"trucks": data["vehicles"], "capacity": data["capacity"], "linehauls": 2 * (data["n"] - 1) // 3}
    return reordered(data, places) | fleet | {"quantity": [data["demand"][place] for place in places]}


def limited_shifts(file: str, rng: random.Random) -> Data:
    """Some 70 to 100 of the customers. A shift lasts half of the depot's day."""
    data = rich_suite.data_of("vrptw", file)
    places = [0, *sorted(rng.sample(range(1, data["n"]), rng.randint(70, 100)))]
    kept = {key: [data[key][place] for place in places] for key in ("demand", "early", "late", "service")}
    return data | reordered(data, places) | kept | {"shift": data["late"][0] // 2}


def several_depots(file: str, rng: random.Random) -> Data:
    """Two customers become further depots. The pickups are the deliveries, shuffled."""
    data = rich_suite.data_of("cvrp", file)
    depots = [0, *rng.sample(range(1, data["n"]), 2)]
    customers = [place for place in range(data["n"]) if place not in depots]
    delivery = [data["demand"][place] for place in customers]
    home = [depot + 1 for depot in range(len(depots)) for _ in range(data["vehicles"] // len(depots) + 1)]
    fleet = {"depots": len(depots), "home": home, "capacity": data["capacity"]}
    goods = {"delivery": delivery, "pickup": rng.sample(delivery, len(delivery))}
    return reordered(data, depots + customers) | fleet | goods


def team_orienteering(file: str, rng: random.Random) -> Data:
    """A member for each 25 places. Together they have one and a half times the budget, but a visit takes time."""
    data = rich_suite.data_of("orienteering", file)
    n, members = data["n"], data["n"] // 25
    stay = [0] + [rng.randint(1, data["budget"] // n) for _ in range(n - 1)]
    team = {"members": members, "limit": 3 * data["budget"] // (2 * members)}
    return {"n": n, "dist": data["dist"], "score": [0, *data["prize"][1:]], "stay": stay} | team


FILES: dict[Callable[[str, random.Random], Data], list[str]] = {
    multi_trip: ["cvrp/P-n55-k10.vrp", "cvrp/E-n76-k14.vrp", "x/X-n110-k13.vrp"],
    backhauls: ["cvrp/E-n51-k5.vrp", "cvrp/A-n69-k9.vrp", "cvrp/P-n101-k4.vrp"],
    limited_shifts: ["solomon/C103.txt", "solomon/R106.txt", "solomon/RC201.txt"],
    several_depots: ["cvrp/A-n55-k9.vrp", "cvrp/B-n78-k10.vrp", "x/X-n110-k13.vrp"],
    team_orienteering: ["oplib/berlin52-gen2-50.oplib", "oplib/eil76-gen3-50.oplib", "oplib/kroA100-gen2-50.oplib"],
}


def names() -> list[str]:
    return [f"{family.__name__}:{file}" for family, files in FILES.items() for file in files]


def load(name: str) -> Instance:
    kind, file = name.split(":")
    family = next(family for family in FILES if family.__name__ == kind)
    return Instance(name, kind, family(file, random.Random(name)), first_node=0 if family is backhauls else 1)
