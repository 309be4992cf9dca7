"""The tuned numbers of the general search. They are named tuples, so kernels can read them."""

from typing import NamedTuple


class ScheduleParams(NamedTuple):
    """The lengths of searches. n is the length of `x`, and a sweep tries each move once."""

    first_length: float = 30.0
    """The first annealing makes so many times n moves."""
    growth: float = 6.0
    """Each is so many times longer than the last."""
    last_share: float = 0.07
    """One that would take more than this share of what is left of the budget takes all it can."""
    longest_sweeps: float = 0.3
    most_sweeps: int = 3000
    """None makes more sweeps than so many times n², or than this. A small problem is settled by a
    short annealing, and gains more from many starts."""
    end: float = 0.99
    """The last is cold when this share of the budget is spent."""
    stretch: float = 0.01
    """The share of the budget after which the best solution so far is handed over."""
    descent_sweeps: int = 3
    descent_length: int = 5
    """A descent ends after about so many sweeps with no gain, or so many times n moves."""
    stage: float = 0.1
    least_stage: int = 20
    """It marks its progress after each so many moves, plus this share of the run's evaluations."""
    probes: int = 20
    """Small changes that are tried, to guess the first penalty and temperature."""


class HeatParams(NamedTuple):
    """An annealing finds its working temperature, melts the solution if need be, and cools.

    The temperature has a ceiling that falls steadily. One that only followed a rate of acceptance
    would rise whenever the walk was in a deep valley, until it had left it.
    """

    accepted: float = 0.22
    accepted_with_repeats: float = 0.29
    most_accepted: float = 0.15
    """At the working temperature, `accepted` / √w of a permutation's worsening moves are accepted,
    where a move reaches w places. In other spaces it is `most_accepted`, shared among a place's
    other choices."""
    opening: float = 0.05
    readings: int = 4
    """This share of an annealing goes to finding it. All readings but the first are averaged."""
    solid: float = 0.04
    melted: float = 0.1
    """Where rises differ greatly in size, the working temperature frees only the small ones. So if
    the cost stays within `solid` of the way from the best to a random one, it is heated until it
    is `melted` of the way."""
    stuck: float = 0.3
    """After an annealing that found nothing better, the next is heated up to this far, unless it is
    the last."""
    warming: float = 1.6
    melting_step: float = 0.004
    """Each step multiplies the temperature by `warming`, and takes this share of the moves."""
    most_steps: int = 15
    melted_by: float = 0.2
    """It is given up after so many steps, or at this share of the annealing."""
    cooling: float = 0.25
    """The ceiling then falls to this share of the working temperature."""
    frozen: float = 0.4
    """The temperature falls faster if that brings the rate of acceptance down to this share of the
    working one,"""
    frozen_sweep: float = 0.3
    """or to so many moves in a sweep, in a subset or an assignment with no table."""
    quench: float = 0.04
    quench_depth: float = 2.0
    """In this last share of the moves, the ceiling falls by `cooling` so many times more."""
    constrained_coolest: float = 1.0
    constrained_hottest: float = 8.0
    constrained_share: float = 0.15
    """With a violation, a subset or an assignment starts by accepting a random number of moves
    in each n, between these two: no one heat suits all problems and sizes. Its penalty keeps
    changing the rises, so its ceiling stays level. It is often trapped, so no one annealing takes
    over this share of the budget."""
    blocks: int = 400
    """How often the temperature is corrected, if the annealing is long enough."""
    gain: float = 0.15
    opening_gain: float = 0.6
    """The size of a correction, in logarithms: usually, and while a poor guess may need mending."""


class ReheatParams(NamedTuple):
    """Where values repeat, a long annealing cools several times, each from its best solution.

    In a schedule most moves change nothing, and use up slack while it is warm. So only a cold
    solution shows how good its order is. On a routing model, one slow cooling does better.
    """

    most: int = 8
    least_sweeps: float = 6.0
    """There are as many as can each try every move within reach so many times."""
    first_cooling: float = 2.5
    """The cooling before them is so many times longer than one of them."""
    coolest: float = 0.6
    """They start lower and lower, from the working temperature towards this share of it,"""
    hold: float = 0.3
    """and stay there for this share of their moves."""


class ControlParams(NamedTuple):
    """The feedback that sets temperature and penalty, so that neither needs the problem's scale."""

    block: int = 100
    """Moves between two corrections of the penalty and of the mix of moves."""
    feasible_share: float = 0.4
    """The penalty keeps this share of steps feasible: good solutions lie near the border."""
    least_gain: float = 0.02
    """The least size of its correction, in logarithms, for a unit of error."""
    doubt: float = 1.0
    """A block in which far fewer acceptances than this are due says little of the temperature."""
    frozen_rise: float = 20.0
    """A rise of so many temperatures has no chance worth the work of an exponential."""
    between_looks: float = 5e-4
    """Seconds between two readings of the clock, which costs more than a move."""


class MoveParams(NamedTuple):
    """Each kind of move gets effort by a power of its rate of acceptance."""

    power: int = 4
    """A kind that is accepted half as often as the best gets a sixteenth of its effort."""
    burst: int = 4
    """Moves of one kind in a row."""
    decay: float = 0.997
    """What each block leaves of the counts, since the best kind changes as the walk cools."""
    prior_taken: float = 0.1
    prior_tried: float = 10.0
    """A kind that has hardly been tried counts as accepted once in a hundred."""
    least_weight: float = 0.01
    """Every kind keeps some chance to prove itself."""
    neutral_credit: float = 0.02
    """A move that changes nothing is always accepted, and counts for only this much."""
    shared_credit: float = 0.3
    """Every kind can swap two neighbours in a permutation. If only some kinds have a delta, that
    counts for this much, or a slow kind would earn time for what a quick one does."""


class ItemParams(NamedTuple):
    """A subset's items have scores, which say how well each has done when it was brought in."""

    first_score: float = 0.1
    """Above what a poor item settles at, so that untried items get their turn."""
    learning_rate: float = 0.05
    """A score is about the mean of its last twenty trials, so it follows the solution."""
    softness: float = 5.0
    """A move scores its chance of acceptance at so many times the temperature. At the true one,
    nearly every item would score zero."""
    tournament: int = 12
    """A move brings in the best scored of up to so many random items."""


class FocusParams(NamedTuple):
    """A permutation's move sits out (mean rise / (softness × temperature))² sweeps."""

    softness: float = 6.5
    learning_rate: float = 0.4
    """The weight of a move's latest rise in its mean."""
    neutral_rise: float = 6.0
    """A move that changes nothing counts as a rise of so many temperatures."""
    longest_wait: float = 100.0
    longest_quick_wait: float = 40.0
    """Passing over a move takes time too, which matters beside a delta in a timed run. Each wait
    is varied by up to a half, and must then fit in a byte."""
    most_elements: int = 2000
    """The tables take 18 bytes for each pair of elements. Beyond this, moves are drawn blindly."""


class TableParams(NamedTuple):
    """For objectives that are sums of terms in one or two variables."""

    most_share: float = 0.4
    """Finding the terms may take this share of what is left of the budget."""
    most_entries: int = 8_000_000
    """The table's limit, which is about 100 MB, and several times that while it is built."""
    recent_patterns: int = 8
    """A pair of places is likely to interact as one of the last few did."""
    checks: int = 5
    """Random solutions at which the objective must look pairwise, and the table must be right."""
    tenure: int = 10
    tenure_a_place: float = 0.6
    tenure_share: float = 0.1
    """A choice that is given up stays tabu for up to `tenure` steps, and `tenure_a_place` more for
    each place in view, up to a random limit of at most `tenure_share` of all places."""
    trial_share: float = 0.15
    """Annealing and tabu search get equal effort for this share of the budget."""
    loser_weight: float = 0.15
    """Then the one that is behind gets this much for each unit that the other gets."""


HEAT, REHEAT, TABLE = HeatParams(), ReheatParams(), TableParams()
CONTROL, MOVES, ITEMS = ControlParams(), MoveParams(), ItemParams()
FOCUS, SCHEDULE = FocusParams(), ScheduleParams()
