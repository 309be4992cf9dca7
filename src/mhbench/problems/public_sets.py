"""The public benchmark sets. `public_tables/` lists each one's files and values, with credit."""

from pathlib import Path

from mhbench.core.suite import Suite
from mhbench.reading.public_sets import public_suite

TABLES = Path(__file__).with_name("public_tables")


def _suite(name: str, problem: str, seconds: float, description: str, layout: str = "") -> Suite:
    """Most location layouts hold the same count of numbers, so theirs is stated, not detected."""
    return public_suite(
        name,
        problem,
        TABLES / f"{name}.csv",
        description=f"Public: {description}",
        seconds=seconds,
        reading_options={"format": layout} if layout else {},
    )


def taillard_flowshop() -> Suite:
    return _suite("taillard-flowshop", "flowshop", 5, "Taillard, 20 to 500 jobs")


def fisher_thompson() -> Suite:
    return _suite("fisher-thompson", "jobshop", 1, "Fisher and Thompson, 6 to 20 jobs")


def lawrence() -> Suite:
    return _suite("lawrence", "jobshop", 1, "Lawrence, 10 to 30 jobs")


def taillard_jobshop() -> Suite:
    return _suite("taillard-jobshop", "jobshop", 5, "Taillard, 15 to 100 jobs")


def uchoa() -> Suite:
    return _suite("uchoa", "cvrp", 5, "Uchoa et al., 100 to 1,000 customers")


def gset() -> Suite:
    return _suite("gset", "maxcut", 5, "Gset's G1 to G54")


def dimacs() -> Suite:
    return _suite("dimacs", "colouring", 5, "DIMACS, 125 to 1,000 nodes")


def delmaire() -> Suite:
    return _suite("delmaire", "sscflp", 1, "Delmaire, Díaz and Fernández", "delmaire")


def holmberg() -> Suite:
    return _suite("holmberg", "sscflp", 1, "Holmberg, Rönnqvist and Yuan", "holmberg")


def yang() -> Suite:
    return _suite("yang", "sscflp", 5, "Yang, Chu and Chen", "holmberg")


def tb1() -> Suite:
    return _suite("tb1", "sscflp", 5, "Avella and Boccia, 300 and 500 sites", "tb1")


def kochetov() -> Suite:
    return _suite("kochetov", "uflp", 1, "Kochetov and Ivanenko", "ufllib")


def koerkel_ghosh() -> Suite:
    return _suite("koerkel-ghosh", "uflp", 5, "Körkel and Ghosh, 250 to 750 sites", "ufllib")


def pmedian() -> Suite:
    return _suite("pmedian", "uflp", 1, "OR-Library's p-median graphs", "pmedian")
