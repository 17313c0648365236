"""PyVRP's statements of the shared models, each named after its model."""

from pyvrp.constants import MAX_VALUE

from instance import Data
from nodes import giant_tour, successors
from statements.parts import Route, Statement, by_vehicle, network, prize_weight, window


def as_giant_tour(data: Data, model: object, types: list[int] | None = None) -> Statement:
    return Statement([model], lambda routes: giant_tour(data, by_vehicle(routes, types or [0] * data["vehicles"])))


def as_one_tour(data: Data, *models: object) -> Statement:
    def tour(routes: list[Route]) -> list[int]:
        return successors([routes[0].depot, *routes[0].places], data["n"])

    return Statement(list(models), tour)


def cvrp(data: Data) -> Statement:
    model = network(data)
    model.add_depot(model.locations[0])
    model.add_vehicle_type(data["vehicles"], data["capacity"])
    for place in range(1, data["n"]):
        model.add_client(model.locations[place], delivery=data["demand"][place])
    return as_giant_tour(data, model)


def vrptw(data: Data) -> Statement:
    model = network(data, is_timed=True)
    model.add_depot(model.locations[0], **window(data, 0))
    model.add_vehicle_type(data["vehicles"], data["capacity"])
    for place in range(1, data["n"]):
        model.add_client(model.locations[place], delivery=data["demand"][place], **window(data, place))
    return as_giant_tour(data, model)


def pickup_delivery(data: Data) -> Statement:
    model = network(data, is_timed=True)
    model.add_depot(model.locations[0], **window(data, 0))
    model.add_vehicle_type(data["vehicles"], data["capacity"], fixed_cost=data["price"])
    for pickup, delivery in ((place, other - 1) for place, other in enumerate(data["delivery"]) if other):
        windows = window(data, pickup, "pickup_") | window(data, delivery, "delivery_")
        model.add_shipment(model.locations[pickup], model.locations[delivery], amount=data["demand"][pickup], **windows)
    return as_giant_tour(data, model)


def mixed_fleet(data: Data) -> Statement:
    """Each type of vehicle has a profile without the arcs into the places that do not admit it."""
    model = network(data)
    places = model.locations
    model.add_depot(places[0])
    fleet = list(zip(data["capacity"], data["price"], strict=True))
    types = sorted(set(fleet))
    for capacity, price in types:
        profile = model.add_profile()
        for b in (place for place in range(1, data["n"]) if data["admitted"][place] < capacity):
            for a in (place for place in range(data["n"]) if place != b):
                profile.add_edge(places[a], places[b], MAX_VALUE)
        model.add_vehicle_type(fleet.count((capacity, price)), capacity, fixed_cost=price, profile=profile)
    for place in range(1, data["n"]):
        model.add_client(places[place], delivery=data["demand"][place])
    return as_giant_tour(data, model, [types.index(vehicle) for vehicle in fleet])


def orienteering(data: Data) -> Statement:
    model, weight = network(data), prize_weight(data["budget"])
    model.add_depot(model.locations[0])
    model.add_vehicle_type(max_distance=data["budget"])
    for place in range(1, data["n"]):
        model.add_client(model.locations[place], prize=weight * data["prize"][place], required=False)
    return as_one_tour(data, model)


def orienteering_windows(data: Data) -> Statement:
    model, weight = network(data, is_timed=True), prize_weight(data["late"][0])
    model.add_depot(model.locations[0], **window(data, 0))
    model.add_vehicle_type()
    for place in range(1, data["n"]):
        prize = weight * data["prize"][place]
        model.add_client(model.locations[place], prize=prize, required=False, **window(data, place))
    return as_one_tour(data, model)


def one_of_each(data: Data) -> Statement:
    """PyVRP needs a depot, so there is a model for each place of the smallest group."""
    smallest, *others = sorted(data["groups"], key=len)
    models = []
    for depot in sorted(smallest):
        model = network(data)
        model.add_depot(model.locations[depot - 1])
        model.add_vehicle_type()
        for members in others:
            group = model.add_client_group()
            for place in sorted(members):
                model.add_client(model.locations[place - 1], required=False, group=group)
        models.append(model)
    return as_one_tour(data, *models)


STATEMENTS = (cvrp, vrptw, pickup_delivery, mixed_fleet, orienteering, orienteering_windows, one_of_each)
