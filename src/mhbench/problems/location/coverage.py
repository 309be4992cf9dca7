"""Breaks the ties of a coverage design, in which all sites within reach cost the same."""

import numpy as np

from mhbench.core.errors import Infeasible
from mhbench.problems.location.evaluators import Flow, judge, split_flows
from mhbench.problems.location.instance import Array, Network, as_stated


def to_nearer_sites(network: Network, flows: list[Flow], opened: Array) -> list[Flow]:
    """Each flow goes to the nearest of the `opened` sites that has room for it at the same cost.

    Any other kind of design stays as it is, and so does one that the referee will refuse.
    """
    stated = as_stated(network)
    if stated.cover_within is None:
        return flows
    try:
        judge(network, split_flows(network, {"flows": flows}), opened.nonzero()[0])
    except Infeasible:
        return flows
    distance, real = stated.distance, stated.sites
    assert distance is not None
    sites = np.flatnonzero(opened[:real])
    room = np.full(network.sites, np.inf) if network.capacity is None else network.capacity.copy()
    for site, customer, share in flows:
        room[site] -= share * network.demand[customer]
    flows, moved = list(flows), True
    while moved:
        moved = False
        for place, (site, customer, share) in enumerate(flows):
            amount = share * network.demand[customer]
            alike = network.cost[sites, customer] == network.cost[site, customer]
            nearer = distance[sites, customer] < distance[site, customer] if site < real else True
            if len(choice := sites[alike & nearer & (room[sites] >= amount)]):
                best = int(choice[distance[choice, customer].argmin()])
                room[site], room[best] = room[site] + amount, room[best] - amount
                flows[place], moved = (best, customer, share), True
    shares: dict[tuple[int, int], float] = {}
    for site, customer, share in flows:
        shares[customer, site] = shares.get((customer, site), 0.0) + share
    return [(site, customer, share) for (customer, site), share in sorted(shares.items())]
