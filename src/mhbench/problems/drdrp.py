"""Distribution network design with risk pooling (Miranda and Garrido, 2008)."""

from mhbench.problems.location.problem import LocationProblem


class Drdrp(LocationProblem):
    """Network design with inventory costs and risk pooling."""

    name = "drdrp"
    default_suite = "drdrp-medium"
