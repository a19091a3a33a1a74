"""A design analysis as values for its template."""

from typing import Any

import numpy as np
import pandas as pd

from semlab.model.parameters import Kind
from semlab.plots.palette import BLUE, GREY
from semlab.study import Design
from semlab.study.replication import FAILED, UNCONVERGED
from semlab.study.tallies import NONE
from semlab.ui.sketch import Sketch, padded
from semlab.ui.theories.shelf import colour


def described(design: Design, parameter: str, places: dict[str, int]) -> dict[str, Any]:
    """`places` are those of the theories in the visitor's list, which give them their colours."""
    done, wins, estimates = design.done, design.wins, design.estimates
    names = list(estimates.index.unique("parameter"))
    parameter = parameter if parameter in names else _most_telling(design, names)
    own = pd.DataFrame(
        estimates.xs(parameter, level="parameter") if names else estimates.droplevel(1)
    )
    if places:
        lines = [
            (name, colour(place), wins[name], wins.replications) for name, place in places.items()
        ]
        lines.append((NONE, GREY, wins[NONE], wins.replications))
    else:
        lines = [(f"The interval of {parameter} excludes 0", BLUE, own.power, own.replications)]
    unanswered = (
        (wins[[UNCONVERGED, FAILED]].mul(wins.replications, axis=0)).fillna(0).round().astype(int)
    )
    return {
        "sketch": _curves(list(wins.index), lines, "Wins (%)" if places else "Studies (%)"),
        "keys": [(name, shade) for name, shade, _, _ in lines],
        "wins": wins.to_dict("index"),
        "unanswered": unanswered.to_dict("index"),
        "theories": [*places, NONE] if places else [],
        "own": own.to_dict("index"),
        "parameter": parameter,
        "names": names,
        "notes": design.notes,
        "ended": int(wins.replications.sum()),
        "total": design._work.total,
        "done": done,
        "level": f"{100 * design._work.protocol.prob:g}%",
        "standardized": design._work.protocol.standardized,
    }


def _most_telling(design: Design, names: list[str]) -> str:
    """A defined parameter, a regression or a covariance, whose interval may well hold zero."""
    table = design._work.protocol.population._table
    others = (each for each in table.free if each.kind == Kind.REGRESSION or each.is_covariance)
    listed = (each.name for each in (*table.defined, *others, *table.free))
    return next((name for name in listed if name in names), next(iter(names), ""))


def _curves(
    sizes: list[int], lines: list[tuple[str, str, pd.Series, pd.Series]], label: str
) -> Sketch:
    """With Wilson's 95% intervals, for the error of simulating only so many studies."""
    sketch = Sketch(
        "Shares by sample size", padded(sizes), (0, 100), 520, 210, "Sample size", label
    )
    sketch.x_values = (
        [float(n) for n in sizes] if np.diff([0, *sizes]).min() > 0.05 * sizes[-1] else None
    )
    for name, shade, shares, counts in lines:
        known = shares.dropna().astype(float)
        for n, share in zip(known.index, known, strict=True):
            pull = 3.84 / counts[n]
            reach = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
            ends = 100 * (share + pull / 2 + np.array([-reach, reach])) / (1 + pull)
            sketch.line([n, n], ends, shade, 5, opacity=0.3)
        sketch.line(known.index, 100 * known, shade, 2, title=name).dots(
            known.index, 100 * known, shade
        )
    return sketch
