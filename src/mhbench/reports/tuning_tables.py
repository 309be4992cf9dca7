"""The tables of a tuning."""

import itertools

from mhbench.core.text import printable
from mhbench.reports.cells import Cell, Grid, mark_best, name, number, percent
from mhbench.tuning.objectives import UNITS, as_gap, share_gained
from mhbench.tuning.outcome import Tuning

_HARMFUL = 0.2
"""The share of the winner's gap that an earlier step must save for that to be pointed out."""


def _score(found: Tuning, score: float) -> Cell:
    return percent(as_gap(found.objective, score))


def ablation(found: Tuning) -> Grid:
    """The score as the winner's settings take the place of the defaults, one after another."""
    scores = [step["score"] for step in found.ablation]
    gains = [Cell("–")] + [
        number(100 * share_gained(found.objective, before, after - before), 0)
        for before, after in itertools.pairwise(scores)
    ]
    mark_best(gains, highest=True)
    rows = [
        [name(step["change"]), _score(found, step["score"]), gain]
        for step, gain in zip(found.ablation, gains, strict=False)
    ]
    note = (
        "Each row keeps the changes above it, and adds the one that gained most when tried. "
        "The gain is over the row above. The scores are on some of the validation's runs."
    )
    if scores and share_gained(found.objective, scores[-1], min(scores) - scores[-1]) > _HARMFUL:
        best = found.ablation[scores.index(min(scores))]["change"]
        note += f" The changes after {best} did harm on these runs: try leaving them out."
    return Grid("From the defaults to the winner", ["Change", "Score %", "Gain %"], rows, note)


def settings(found: Tuning) -> Grid:
    """The winning settings, the most important first."""
    names = sorted(found.best_params, key=lambda key: -found.importance.get(key, -1.0))
    default = found.trials[0]["params"]
    rows = [
        [
            name(key),
            name(found.best_params[key]),
            name(default.get(key, "–")),
            number(found.importance.get(key)),
        ]
        for key in names
    ]
    check = found.validation
    gain, most, least = (
        f"{100 * share_gained(found.objective, check['default'], difference):.0f}"
        for difference in (check["difference"], *check["interval"])
    )
    before, after = (_score(found, check[side]).text for side in ("default", "tuned"))
    note = (
        f"The score ({found.objective}) is {UNITS[found.objective]}. In validation: defaults "
        f"{before} %, tuned {after} %; a gain of {gain} % (95 % interval {least} to {most})."
    )
    if "default_excess" in check:
        before, after = (percent(check[f"{side}_excess"]).text for side in ("default", "tuned"))
        note += f" Mean final excess: defaults {before} %, tuned {after} %."
    title = f"Tuning of {found.algorithm} on {found.suite}: "
    title += f"trial {found.best_trial} of {len(found.trials)} won"
    return Grid(printable(title), ["Parameter", "Best", "First trial", "Importance"], rows, note)
