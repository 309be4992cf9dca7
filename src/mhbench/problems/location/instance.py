"""The data of a facility location problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from mhbench.core.errors import InputError
from mhbench.core.text import listing

Array = NDArray[Any]

MOST_SITES = 10_000
MOST_PAIRS = 25_000_000
SERVICE_FACTOR = 1.64
NO_SITE = -1
UNSERVED = "(unserved)"
STOCK = (
    "holding_cost",
    "order_cost",
    "inbound_cost",
    "lead_time",
    "inventory_capacity",
    "max_order",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Inventory:
    """What `drdrp` adds. Every array is by site, except `variance`, which is by customer."""

    variance: Array
    holding_cost: Array
    order_cost: Array
    inbound_cost: Array
    lead_time: Array
    inventory_capacity: Array
    max_order: Array
    z_alpha: float = SERVICE_FACTOR
    z_beta: float = SERVICE_FACTOR


@dataclass(frozen=True, kw_only=True, eq=False)
class Network:
    """Sites and customers, as algorithms see them in `run.instance`."""

    cost: Array
    """Sites by customers: the cost of serving all of a demand, infinite where forbidden."""
    fixed_cost: Array
    demand: Array
    capacity: Array | None = None
    inventory: Inventory | None = None
    site_names: tuple[str, ...] | None = None
    customer_names: tuple[str, ...] | None = None
    site_positions: Array | None = None
    """One (x, y) or (longitude, latitude) a row."""
    customer_positions: Array | None = None
    geographic: bool = False
    must_open: Array | None = None
    """A mask of the sites that are open, and paid for, even with no customer."""
    open_sites: tuple[int, int] | None = None
    """The least and the most sites that may be open, must-open ones included."""
    max_distance: float | None = None
    """The longest service distance. `cost` is already infinite for the pairings beyond it."""

    @property
    def sites(self) -> int:
        return len(self.fixed_cost)

    @property
    def customers(self) -> int:
        return len(self.demand)

    def site_name(self, site: int) -> str:
        return self.site_names[site] if self.site_names else f"S{site + 1}"

    def customer_name(self, customer: int) -> str:
        return self.customer_names[customer] if self.customer_names else f"C{customer + 1}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Scenario(Network):
    """A network as a planner states it, with what the four models have no place for."""

    distance: Array | None = None
    """Sites by customers, where the positions do not give them."""
    handling_cost: Array | None = None
    """By site, for each unit that it serves."""
    unserved_cost: Array | None = None
    """By customer, for each unit left unserved. It is infinite for one who must be served."""
    closed: Array | None = None
    """A mask of the sites that may not be open."""
    cover_within: float | None = None
    """If set, the only cost is the demand that is not served from within this distance."""
    current_site: Array | None = None
    """By customer, who serves it today, or `NO_SITE`."""
    current_cost: Array | None = None
    """By customer, the `cost` of that pairing, even if it is beyond `max_distance`."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Reduction(Network):
    """A plain network whose designs are those of a scenario, at the same costs.

    Algorithms solve this, and the referee judges by `stated`. Sites keep their numbers. If demand
    may go unserved, one more site, the last, stands for that.
    """

    stated: Scenario


def as_stated(network: Network) -> Scenario:
    if isinstance(network, Reduction):
        return network.stated
    return network if isinstance(network, Scenario) else Scenario(**vars(network))


def names_in(name: Callable[[int], str], mask: Any) -> str:
    """The sites or the customers that a mask marks, for a message."""
    return listing(list(map(name, mask.nonzero()[0].tolist())))


def check_size(where: object, sites: int, customers: int) -> None:
    if sites > MOST_SITES or sites * customers > MOST_PAIRS:
        raise InputError(
            f"{where}: {sites:,} sites by {customers:,} customers is over the size limit of "
            f"{MOST_SITES:,} sites and {MOST_PAIRS:,} pairs"
        )
