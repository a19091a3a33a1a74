"""Pictures of prior against posterior in the plane of two parameters, described for the browser."""

import math
from typing import Any, ClassVar

import numpy as np
import param

from semlab.model.parameters import Parameter
from semlab.theories.drawing import row_mates
from semlab.theories.language import Clause, forms_of
from semlab.theories.linear import Linear, parameters
from semlab.theories.plane import Plane, rectangle
from semlab.theories.space import Space
from semlab.ui.markup import ASSETS, asset
from semlab.ui.messenger import Messenger
from semlab.ui.theories import shelf
from semlab.ui.theories.judging import Verdict

_PRIOR_DRAWS = 4000
_POINTS, _SMALL_POINTS = 900, 150


class Planes(Messenger):
    """One plane large, with the prior beside the posterior; or many small ones to choose from."""

    planes = param.List([])
    small = param.Boolean(False)

    _esm = ASSETS / "planes.js"
    _stylesheets: ClassVar = [asset("planes.css")]


def choose_plane(space: Space, names: tuple[str, ...], clauses: list[Clause]) -> Plane:
    """The named parameters, filled up with a pair that the theory compares."""
    by_name = {each.name: each for each in space.free}
    chosen = [by_name[name] for name in names if name in by_name]
    pairs = [pair for form in forms_of(clauses) if len(pair := parameters([form])) == 2]
    if not chosen and pairs:
        chosen = sorted(pairs[-1], key=lambda each: each.column)
    named = [*chosen, *parameters(forms_of(clauses))]
    shared = [each for each in space.free if each.is_path and row_mates(each, space)]
    first = [*named, *shared, *space.free][0]
    mates = row_mates(first, space) if first.is_path else []
    others = [each for each in [*chosen, *mates, *named, *space.free] if each != first]
    return Plane(first, others[0])


def large_plane(verdict: Verdict, plane: Plane, chosen: str) -> dict[str, Any]:
    """The picture, with each theory's sum spelt out and the chosen one's boundaries to drag."""
    picture = _picture(verdict, plane, chosen, _POINTS)
    frame = rectangle(picture["x"]["range"], picture["y"]["range"])
    if chosen in verdict.evidence:
        picture["handles"] = [
            {"constraint": at, "segments": [s.tolist() for s in plane.boundary(each.form, frame)]}
            for at, each in enumerate(plane.constraints(verdict.evidence[chosen].clauses))
            if each.threshold
        ]
    return picture


def small_planes(verdict: Verdict, chosen: str) -> list[dict[str, Any]]:
    """One picture for each row that any theory constrains."""
    space, rows = verdict.scales.space, dict[int, list[Parameter]]()
    names = sorted(verdict.evidence, key=lambda name: name != chosen)
    forms = [form for name in names for form in forms_of(verdict.evidence[name].clauses)]
    for each in parameters(forms):
        if each.is_path:
            rows.setdefault(each.row, []).append(each)
    posterior, pictures = verdict.scales.posterior.values, []
    shown, variables = [*verdict.draft.items, *space.table.factors], space.table.variables
    for first, *named in sorted(rows.values(), key=lambda row: shown.index(variables[row[0].row])):
        # Of a longer row, show the loading that is the first one's closest rival.
        rivals = named or row_mates(first, space) or [e for e in space.free if e != first][:1]
        pair = [first, max(rivals, key=lambda each: np.abs(posterior(each)).mean())]
        plane = Plane(*sorted(pair, key=lambda each: each.column))
        pictures.append(
            _picture(verdict, plane, chosen, _SMALL_POINTS) | {"title": variables[first.row]}
        )
    return pictures


def _picture(verdict: Verdict, plane: Plane, chosen: str, points: int) -> dict[str, Any]:
    scales, space, pair = verdict.scales, verdict.scales.space, (plane.x, plane.y)
    prior, posterior = (
        np.column_stack([_some(source.values(each), points) for each in pair])
        for source in (scales.prior.distribution(pair, _PRIOR_DRAWS), scales.posterior)
    )
    ranges = [_range(space, each, prior[:, at], posterior[:, at]) for at, each in enumerate(pair)]
    disc = None
    if all(map(space.in_ball, pair)) and plane.x.row == plane.y.row:
        allowed = rectangle(space.bounds(plane.x), space.bounds(plane.y))
        disc = {"radius": space.radius(plane.x.row), "within": allowed.tolist()}
    regions = []
    for place, theory in enumerate(verdict.draft.theories):
        clauses = verdict.evidence[theory.name].clauses if theory.name in verdict.evidence else []
        shown = tuple(dict.fromkeys(each.form for each in plane.constraints(clauses)))
        if shown or (clauses and theory.name == chosen):
            polygons = plane.region(shown, rectangle(*ranges)) if shown else []
            regions.append(
                {
                    "name": theory.name,
                    "colour": shelf.colour(place),
                    "chosen": theory.name == chosen,
                    "polygons": [polygon.tolist() for polygon in polygons],
                    **_sum(verdict, theory.name, shown),
                }
            )
    return {
        "x": {"name": plane.x.name, "range": ranges[0]},
        "y": {"name": plane.y.name, "range": ranges[1]},
        "prior": _rounded(prior),
        "posterior": _rounded(posterior),
        "disc": disc,
        "regions": regions,
        "handles": [],
    }


def _sum(verdict: Verdict, name: str, shown: tuple[Linear, ...]) -> dict[str, str]:
    """The masses of the constraints that the plane shows, and what it leaves out."""
    evidence = verdict.evidence[name]
    total = len(forms_of(evidence.clauses))
    whole = f"the whole theory's Bayes factor is {evidence.bf}"
    if not shown:
        return {"caveat": f"This plane shows none of its constraints; {whole}."}
    fit, complexity, caveat = evidence.fit, evidence.complexity, ""
    if len(shown) < total:
        fit = verdict.scales.posterior.mass(shown).estimate
        complexity, _ = verdict.scales.prior.complexity(shown)
        caveat = f"Only {len(shown)} of its {total} constraints; {whole}."
    numbers = {"fit": fit, "complexity": complexity, "bf": fit / complexity}
    return {key: str(number) for key, number in numbers.items()} | {"caveat": caveat}


def _range(
    space: Space, parameter: Parameter, prior: np.ndarray, posterior: np.ndarray
) -> tuple[float, float]:
    """All that a bounded parameter can be; otherwise the posterior and most of the prior."""
    low, high = space.bounds(parameter)
    if math.isfinite(high - low) or space.standardize:
        reach = max(1.0, float(np.abs(posterior).max()))
        return 0.0 if parameter.op == "~~" and low == 0 else -reach, reach
    ends = np.concatenate([np.quantile(prior, [0.1, 0.9]), posterior])
    margin = 0.1 * np.ptp(ends)
    return max(low, float(ends.min() - margin)), float(ends.max() + margin)


def _some(draws: np.ndarray, count: int) -> np.ndarray:
    return draws.ravel()[np.linspace(0, draws.size - 1, min(count, draws.size)).astype(int)]


def _rounded(points: np.ndarray) -> list[float]:
    return [float(f"{value:.5g}") for value in points.ravel()]
