"""PyVRP's statements of the models of the suite `unseen`, each named after its model."""

from instance import Data
from nodes import successors
from statements.parts import Route, Statement, by_vehicle, network, prize_weight, window


def multi_trip(data: Data) -> Statement:
    model, vehicles, trips = network(data, is_timed=True), data["vehicles"], data["max_trips"]
    depot = model.add_depot(model.locations[0], service_duration=data["loading"])
    reloading = {"reload_depots": [depot], "max_reloads": trips - 1}
    model.add_vehicle_type(vehicles, data["capacity"], shift_duration=data["working_day"], **reloading)
    for place in range(1, data["n"]):
        model.add_client(model.locations[place], data["demand"][place], service_duration=data["unloading"][place])

    def as_successors(routes: list[Route]) -> list[int]:
        order = []
        for vehicle, places in enumerate(by_vehicle(routes, [0] * vehicles)):
            copies = iter(range(vehicle * trips, (vehicle + 1) * trips))
            order += [vehicles * trips + place - 1 if place else next(copies) for place in [0, *places]]
        return successors(order, vehicles * trips + data["n"] - 1)

    return Statement([model], as_successors)


def backhauls(data: Data) -> Statement:
    """As PyVRP's own reader does it: no arc leads from the depot to a pickup, or from a pickup to a delivery."""
    trucks, last = data["trucks"], data["linehauls"]
    model = network(data, forbids=lambda a, b: (a == 0 and b > last) or a > last >= b > 0)
    model.add_depot(model.locations[0])
    model.add_vehicle_type(trucks, data["capacity"])
    for place in range(1, data["n"]):
        quantity = data["quantity"][place]
        model.add_client(model.locations[place], delivery=quantity * (place <= last), pickup=quantity * (place > last))

    def as_successors(routes: list[Route]) -> list[int]:
        order = []
        for truck, places in enumerate(by_vehicle(routes, [0] * trucks)):
            order += [truck, *(trucks + place - 1 for place in places)]
        return successors(order)

    return Statement([model], as_successors)


def limited_shifts(data: Data) -> Statement:
    model, vehicles = network(data, is_timed=True), data["vehicles"]
    model.add_depot(model.locations[0], **window(data, 0))
    model.add_vehicle_type(vehicles, data["capacity"], shift_duration=data["shift"])
    for place in range(1, data["n"]):
        model.add_client(model.locations[place], delivery=data["demand"][place], **window(data, place))

    def as_successors(routes: list[Route]) -> list[int]:
        """The routes are sorted as the model's symmetry breaking wants them."""
        order = []
        for vehicle, places in enumerate(sorted(by_vehicle(routes, [0] * vehicles), reverse=True)):
            order += [2 * vehicle, *(2 * vehicles + place - 1 for place in places), 2 * vehicle + 1]
        return successors(order)

    return Statement([model], as_successors)


def several_depots(data: Data) -> Statement:
    model, depots, homes = network(data), data["depots"], [home - 1 for home in data["home"]]
    for place in range(depots):
        depot = model.add_depot(model.locations[place])
        model.add_vehicle_type(homes.count(place), data["capacity"], depot, depot)
    for location, delivery, pickup in zip(model.locations[depots:], data["delivery"], data["pickup"], strict=True):
        model.add_client(location, delivery=delivery, pickup=pickup)

    def as_successors(routes: list[Route]) -> list[int]:
        order = []
        for garage, places in enumerate(by_vehicle(routes, homes), data["n"] - depots):
            order += [garage, *(place - depots for place in places)]
        return successors(order)

    return Statement([model], as_successors)


def team_orienteering(data: Data) -> Statement:
    model, members, sights = network(data, is_timed=True), data["members"], data["n"] - 1
    weight = prize_weight(members * data["limit"])
    model.add_depot(model.locations[0])
    model.add_vehicle_type(members, shift_duration=data["limit"])
    for place in range(1, data["n"]):
        prize = weight * data["score"][place]
        model.add_client(model.locations[place], service_duration=data["stay"][place], prize=prize, required=False)

    def as_successors(routes: list[Route]) -> list[int]:
        order = []
        for member, places in enumerate(by_vehicle(routes, [0] * members)):
            order += [member, *(members + place - 1 for place in places), members + sights + member]
        return successors(order, sights + 2 * members)

    return Statement([model], as_successors)


STATEMENTS = (multi_trip, backhauls, limited_shifts, several_depots, team_orienteering)
