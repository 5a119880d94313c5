"""Every bus's price and every line's flow, from a program that held only the watched ones."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ..grid import sum_by_bus
from ..window import NetworkPlan, Plan, Window
from .watch_list import WatchList

_FLOW_ROUNDING, _PRICE_ROUNDING = 1e-9, 1e-10  # in solver units


def network_plan(
    plan: Plan,
    window: Window,
    watched: WatchList,
    row_price: Floats,
    shortage: Floats,
    surplus: Floats,
    on_links: Floats,
) -> NetworkPlan:
    """The arrays are [day, node, item], for the watch list's rows, buses and links."""
    fleet, grid, links = watched.fleet, watched.fleet.grid, watched.links
    shares, buses = grid.share_profile.at(window.times), len(grid.bus_names)
    bus_price = row_price @ watched.effect
    # Counted from one bus, so that equal prices leave a congestion price of exactly zero.
    first = bus_price[..., watched.buses[:1]]
    energy_price = 0.0 + first + ((bus_price - first) * shares).sum(axis=2, keepdims=True)
    bus_shortage, bus_surplus = np.zeros((2, *bus_price.shape))
    bus_shortage[..., watched.buses], bus_surplus[..., watched.buses] = shortage, surplus

    injected = np.concatenate([plan.power * fleet.direction, on_links, -on_links], axis=2)
    injected_at = np.concatenate([fleet.leg_bus, grid.to_bus[links], grid.from_bus[links]])
    injection = sum_by_bus(injected, injected_at, buses)
    injection += bus_shortage - bus_surplus - window.node_demand[..., None] * shares
    flow = watched.power_flow.flows(injection.reshape(-1, buses)).reshape(*injection.shape[:2], -1)
    flow[..., links] = on_links
    room, near = np.minimum(grid.most_flow - flow, flow - grid.least_flow), _FLOW_ROUNDING * fleet.power_unit
    np.copyto(flow, grid.least_flow, where=np.abs(flow - grid.least_flow) < near)
    np.copyto(flow, grid.most_flow, where=np.abs(flow - grid.most_flow) < near)

    line_price = np.zeros_like(flow)
    line_price[..., watched.lines] -= row_price[..., watched.islands :]
    line_price[..., links] = bus_price[..., grid.to_bus[links]] - bus_price[..., grid.from_bus[links]]
    line_price[(room > 100 * near) | (np.abs(line_price) < _PRICE_ROUNDING * fleet.price_unit)] = 0.0
    totals = {
        "shortage": shortage.sum(axis=2),
        "surplus": surplus.sum(axis=2),
        "energy_price": energy_price[..., 0],
    }
    return NetworkPlan(
        **vars(plan) | totals,
        congestion_price=bus_price - energy_price,
        bus_shortage=bus_shortage,
        bus_surplus=bus_surplus,
        flow=flow + 0.0,
        line_price=line_price,
    )
