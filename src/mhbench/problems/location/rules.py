"""Planners' rules: how many sites open, and how far a customer may be from its site."""

import dataclasses
import re
from typing import Any

import numpy as np

from mhbench.core.errors import InputError
from mhbench.core.text import listing
from mhbench.problems.location.instance import Array, Network


def with_open_sites(network: Network, given: Any) -> Network:
    """`given` is a number, text such as `3..5`, a pair or a range."""
    ends = [given]
    if isinstance(given, str):
        ends = re.split(r"\.\.|[-–]", given.strip(), maxsplit=1) if given[:1] != "-" else ends
    elif isinstance(given, list | tuple | range):
        ends = [given[0], given[-1]] if isinstance(given, range) and given else list(given)
    texts = [str(end).strip() for end in ends]
    if not 1 <= len(ends) <= 2 or not all(re.fullmatch("[0-9]{1,9}", text) for text in texts):
        raise InputError(
            f"--open-sites must be a whole number or a range such as 3..5, not {given!r}"
        )
    least, most = int(texts[0]), int(texts[-1])
    if not max(1, least) <= most:
        raise InputError(
            f"--open-sites must allow at least one site, lower end first, not {given!r}"
        )
    if least > network.sites:
        raise InputError(f"--open-sites asks for {least} sites, and there are only {network.sites}")
    return dataclasses.replace(network, open_sites=(least, min(most, network.sites)))


def within_distance(network: Network, distance: Array, limit: float) -> Network:
    near = distance <= limit * (1 + 1e-12)
    cost = np.where(near, network.cost, np.inf)
    return dataclasses.replace(network, cost=cost, max_distance=float(limit))


def in_words(network: Network) -> str:
    rules = []
    if network.must_open is not None:
        names = [network.site_name(site) for site in network.must_open.nonzero()[0].tolist()]
        rules.append(f"{listing(names)} must be open")
    if network.open_sites is not None:
        least, most = network.open_sites
        rules.append(f"open sites: {f'exactly {most}' if least == most else f'{least} to {most}'}")
    if network.max_distance is not None:
        rules.append(f"no customer is served from further than {network.max_distance:g}")
    return "rules: " + ("; ".join(rules) or "none")
