"""The single-source capacitated facility location problem."""

from mhbench.problems.location.problem import LocationProblem


class Sscflp(LocationProblem):
    """Capacitated facility location, with one site for each customer."""

    name = "sscflp"
    default_suite = "sscflp-small"
