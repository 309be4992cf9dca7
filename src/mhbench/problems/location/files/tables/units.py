"""The units that headers state. They are compared, and never converted."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from mhbench.core.notes import warning
from mhbench.problems.location.files.tables.vocabulary import mentions, says, words_in


def _spellings(**units: str) -> dict[str, str]:
    return {word: unit for unit, words in units.items() for word in words.split()}


_PERIODS = _spellings(
    year="year years yr yrs yearly annual annually annum pa jahr año anual année annuel",
    quarter="quarter quarters quarterly qtr quartal trimestre",
    month="month months mo mth monthly monat monate mes mensual mois",
    week="week weeks wk weekly woche wochen semana semaine",
    day="day days daily tag tage día dia jour",
    hour="hour hours hr hrs hourly",
)
_AMOUNTS = _spellings(
    tonnes="t ton tons tonne tonnes mt tonnen tonelada toneladas",
    kilotonnes="kt kton ktons kilotonnes",
    kilograms="kg kgs kilo kilos kilogram kilograms",
    pounds="lb lbs",
    hundredweight="cwt",
    pallets="pallet pallets plt palette paletten palettes",
    cases="case cases box boxes carton cartons",
    litres="litre litres liter liters",
    hectolitres="hl",
    gallons="gal gallon gallons",
    cubic_metres="m3 m³ cbm",
    loads="truckload truckloads container containers teu",
    units="unit units item items piece pieces pc pcs each stück unidad unidades unité",
)
_MONEY = _spellings(dollars="usd dollar dollars", euros="eur euro euros", sterling="gbp")
_MONEY |= {code: code.upper() for code in "chf jpy cny inr sek nok dkk pln czk brl mxn clp".split()}  # noqa: SIM905
_SIGNS = {"$": " usd ", "€": " eur ", "£": " gbp ", "/": " per "}
_LENGTHS = _spellings(
    km="km kms kilometre kilometres kilometer kilometers tkm", miles="mi mile miles"
)
_PER = ("per", "pro", "por", "par", "je")
_UNIT_WORDS = {*_PERIODS, *_AMOUNTS, *_MONEY, *_LENGTHS, *_PER, "in", "us"}
_WHOLES = {"lane", "route", "pair", "pairing", "arc", "link", "period", "location", "city", "node"}
_DISTANCE = ("dist", "distance", "distances")
_PRICE = re.compile("cost|price|freight|tariff|^rates?$")
_OTHER_MEASURES = {"time", "duration", "minutes", "min", "weight", "capacity", "volume", "share"}
_OTHER_MEASURES |= {"quantity", "qty", "flow", "demand", "id", "index", "co2", "emissions"}
_UNIT_PRICE = re.compile(r"unit[\s_]*([a-z]+[\s_])?(cost|price|rate)|variable[\s_]*cost", re.I)

_FOR_A_PERIOD = {
    "demand",
    "capacity",
    "fixed_cost",
    "variance",
    "holding_cost",
    "lead_time",
    "cost",
}
_NOT_AMOUNTS = {"fixed_cost", "lead_time", "order_cost"}


class Units(NamedTuple):
    period: str = ""
    amount: str = ""
    money: str = ""
    per: str = ""
    """In the header's own word, what a price is for, unless that is a period or a whole place."""

    @property
    def per_amount(self) -> bool:
        return self.per in _AMOUNTS

    @property
    def per_length(self) -> bool:
        return self.per in _LENGTHS


def _words(header: str) -> list[str]:
    text = re.sub(r"\bp\.\s?a\b\.?", "pa", header, flags=re.I)
    return words_in(re.sub("[$€£/]", lambda sign: _SIGNS[sign[0]], text))


def units_in(header: str) -> Units:
    words = _words(header)
    priced = [
        word
        for before, link, word in zip(["", *words], words, words[1:], strict=False)
        if link in _PER
        and (word in _AMOUNTS or word in _LENGTHS or before in _MONEY or _PRICE.search(before))
        and word not in _PERIODS
        and word not in _WHOLES
        and not (mentions("site", word) or mentions("customer", word))
    ]
    # Per tonne-kilometre is a price for a distance, first of all.
    lengths = [word for word in words if word in _LENGTHS] if priced else []
    per = next(iter(lengths + priced), "unit" if _UNIT_PRICE.search(header) else "")
    stated = ({table[x] for x in words if x in table} for table in (_PERIODS, _AMOUNTS, _MONEY))
    period, amount, money = (found.pop() if len(found) == 1 else "" for found in stated)
    return Units(period, amount, money, per)


def without_units(header: str) -> str:
    """`fixed_cost_usd` and `Fixed cost a year` are both `fixedcost`."""
    return "".join(word for word in _words(header) if word not in _UNIT_WORDS and word != "a")


def is_length(header: str) -> bool:
    return any(word in _LENGTHS or word in _DISTANCE for word in _words(header))


def is_for_a_period(header: str) -> bool:
    """Whether it is a sum for a year or a month, and no price for each unit."""
    units = units_in(header)
    return bool(units.period) and not units.per


def is_deviation(header: str) -> bool:
    return says(r"\b(sd|std|stdev|stddev|sigma|σ|deviation|dev)\b", header)


def is_priced(header: str) -> bool:
    return any(word in _MONEY or _PRICE.search(word) for word in _words(header))


def is_other_measure(header: str) -> bool:
    """Whether it names a time, a quantity or such, which a lane has beside its cost and length."""
    return any(x in _OTHER_MEASURES or x in _AMOUNTS or x in _PERIODS for x in _words(header))


def is_no_cost(header: str) -> bool:
    return is_length(header) or (is_other_measure(header) and not is_priced(header))


def disagreements(headers: Mapping[str, tuple[str, str]]) -> Iterator[str]:
    """A warning for each kind of unit. For each column of ours, give its header and its table."""
    stated = {column: units_in(header) for column, (header, _) in headers.items()}
    kinds = {
        "periods": {x: units.period for x, units in stated.items() if x in _FOR_A_PERIOD},
        "units": {x: units.amount for x, units in stated.items() if x not in _NOT_AMOUNTS},
        "currencies": {x: units.money for x, units in stated.items()},
    }
    for kind, found in kinds.items():
        # A price for each "unit" is for whatever demand is counted in.
        named = {
            x: unit for x, unit in found.items() if unit and (unit != "units" or not stated[x].per)
        }
        first = {unit: column for column, unit in reversed(named.items())}
        if len(first) > 1:
            said = [
                "{!r} in {} says {}".format(*headers[column], unit.replace("_", " "))
                for column, unit in named.items()
                if first[unit] == column
            ]
            yield warning(
                f"the {kind} disagree: {', but '.join(said)}; nothing is converted, so put them "
                "on one basis"
            )
