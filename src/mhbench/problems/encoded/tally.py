"""Sees that each solution or move that is priced for a run counts as one evaluation."""

import numpy as np

from mhbench.core.run import Run

_PATIENCE = 10_000
"""With no call left, an algorithm may take a whole population through its steps before it reports.
After so many it is one that reports only its gains, and would never be done."""


class Tally:
    """An algorithm counts each solution or move that it is given, and this counts the other calls.

    It also counts those that the algorithm has passed over, and takes that back if it was early.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._seen = run, run.evaluations
        self._owed = 0  # Calls that are not yet counted. Negative if too many were.
        self._expected = 0  # How many of them the algorithm is still to count.
        self._advanced = 0  # What was counted in its place.
        self._late_steps = 0  # Those that found no call left, since the algorithm last counted.
        self.unpriced = 0
        """Moves that the algorithm was given, with no call: time was up, or there was no move."""
        self.own_calls = np.zeros(1, np.int64)
        """The algorithm's compiled code adds its calls here, and is itself to count them."""
        run.count_at_end(self._correction)

    def _correction(self) -> int:
        """Any other count with no call may have been work of the algorithm's own, and stands."""
        self._catch_up()
        return max(self._owed, -self.unpriced)

    @property
    def uncounted(self) -> int:
        """Calls that have been made, and that the run has not yet been told of."""
        self._catch_up()
        return max(0, self._owed)

    @property
    def left(self) -> int:
        """How many more calls the budget allows."""
        return max(0, self._run.evaluations_left - self.uncounted)

    def add(self, calls: int, returned: int) -> None:
        """Enter some calls, which gave the algorithm `returned` solutions or moves.

        That is 0 in the middle of a step, whose result must still find an evaluation left for it.
        """
        self._catch_up()
        run, left = self._run, self._run.evaluations_left
        self._late_steps += self._owed >= left and returned > 0
        self._advanced += min(self._expected, returned, calls)
        self._owed, self._expected = self._owed + calls, max(self._expected, returned)
        due = min(self._owed, left) - max(1, self._expected)
        if self._late_steps > _PATIENCE:
            due = max(1, left)  # The run is then done, and soon stopped if it does not look.
        if due > 0:
            run.count(due)  # Once the time is up, this counts nothing.
            self._owed, self._seen = self._owed - (run.evaluations - self._seen), run.evaluations

    def expect(self, calls: int) -> None:
        """Enter calls that are for the algorithm alone to count."""
        self._catch_up()
        self._owed, self._expected = self._owed + calls, self._expected + calls

    def _catch_up(self) -> None:
        """Whatever else the algorithm has counted was work of its own."""
        if own := self.own_calls.item():
            self._owed, self._expected = self._owed + own, self._expected + own
            self.own_calls[0] = 0
        counted, self._seen = self._run.evaluations - self._seen, self._run.evaluations
        self._late_steps = 0 if counted else self._late_steps
        paid = min(counted, max(self._expected, self._owed))
        refund = min(counted - paid, self._advanced)
        self._owed, self._advanced = self._owed - paid - refund, self._advanced - refund
        self._expected = max(0, self._expected - counted)
