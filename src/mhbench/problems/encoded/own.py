"""Stands for a problem's own functions in kernels that are written for any problem.

`joining.py` copies each kernel that mentions this module, with the problem's values in its place.
"""

from typing import Any

objective: Any = None
violation: Any = None
delta: Any = None
insert_delta: Any = None
reverse_delta: Any = None

SIGN = 1
"""What turns the objective into a cost."""
CONSTRAINED = False
"""Whether it defines a violation."""
PRICED = 0
"""The bit `1 << kind` is set for each kind of move that has a delta."""
