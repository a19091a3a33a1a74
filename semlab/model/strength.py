"""A first look at how strongly each item measures its factor, from the correlations alone."""

import numpy as np

from semlab.model.parameters import Kind
from semlab.model.signs import anchors_of
from semlab.model.table import ParameterTable

_WEAK = 0.35
_CLEARLY_BETTER = 0.15


def rough_loadings(table: ParameterTable, correlations: np.ndarray) -> np.ndarray:
    """Standardized loadings (variable, factor), each column turned the way its marker points.

    Each comes from a principal axis of the factor's own indicators, where a factor among those is
    stood in for by a weighted sum of items. Where factors share most of their items the axes would
    be all alike, so those of all items are rotated to the zeros.
    """
    p, m = len(table.items), len(table.factors)
    result, present = np.zeros((p + m, m)), np.zeros((p + m, m), dtype=bool)
    for each in table.paths:
        if each.kind == Kind.LOADING and not (each.prior and each.prior.mean == 0):
            present[each.row, each.column - p] = True
    shared = m <= p and (present[:p].sum(axis=1) > 1).mean() > 0.4
    if rotate := shared and (~present[:p]).sum(axis=0).min() >= m - 1 and not present[p:].any():
        result[:p] = _rotated_to_zeros(_principal_axes(correlations, m), present[:p])
    leads = {anchor.loading.lhs: (anchor.loading.rhs, anchor.sign) for anchor in anchors_of(table)}
    leads |= {factor: (marker.rhs, marker.direction) for factor, marker in table.markers.items()}
    weights = np.eye(p + m, p)
    for factor in (name for name in reversed(table.roles.causal_order) if name in table.factors):
        column = table.factors.index(factor)
        rows = present[:, column]
        if not rotate and rows.any():
            among = weights[rows] @ correlations @ weights[rows].T
            result[rows, column] = _principal_axes(among, 1)[:, 0] if rows.sum() > 1 else 1.0
        lead, direction = leads.get(factor, (table.items_of(factor)[0], 1))
        if result[table.variables.index(lead), column] * direction < 0:
            result[:, column] *= -1
        total = result[:, column] @ weights
        weights[p + column] = total / np.sqrt(max(total @ correlations @ total, 1e-12))
    return result.clip(-0.975, 0.975)


def _principal_axes(correlations: np.ndarray, count: int) -> np.ndarray:
    reduced = correlations.copy()
    communalities = np.abs(reduced - np.eye(len(reduced))).max(axis=1)
    for _ in range(20):
        np.fill_diagonal(reduced, communalities)
        sizes, directions = np.linalg.eigh(reduced)
        loadings = directions[:, -count:] * np.sqrt(sizes[-count:].clip(0))
        communalities = np.minimum((loadings**2).sum(axis=1), 0.95)
    return loadings


def _rotated_to_zeros(axes: np.ndarray, present: np.ndarray) -> np.ndarray:
    """For each column, the combination of axes that comes nearest to zero where it should."""
    turns = np.column_stack(
        [np.linalg.eigh(axes[~rows].T @ axes[~rows])[1][:, 0] for rows in present.T]
    )
    factor_sds = np.sqrt(np.diagonal(np.linalg.pinv(turns.T @ turns)))
    return axes @ turns * factor_sds * present


def structure_warnings(table: ParameterTable, rough: np.ndarray) -> list[tuple[str, str]]:
    """(item, sentence) for each weak marker and each item that loads on no factor."""
    found = []
    for column, factor in enumerate(table.factors):
        own = [table.find(f"{factor}=~{item}") for item in table.items_of(factor)]
        if factor not in table.markers or all(each.value or each.prior for each in own):
            continue
        strength = dict(zip(table.variables, np.abs(rough[:, column]), strict=True))
        marker = table.markers[factor].rhs
        if strength[marker] >= _WEAK:
            continue
        better = [
            item
            for item in table.items_of(factor)
            if strength[item] >= max(_WEAK, strength[marker] + _CLEARLY_BETTER)
        ]
        remedy = "No other item is much stronger: check that these items belong together."
        if better:
            best = max(better, key=lambda item: (len(table.factors_of(item)) == 1, strength[item]))
            remedy = f"{best} (about {strength[best]:.2f}) would be a better {table.marker_word}."
        harm = "That slows the chains and can distort the estimates."
        if table.has_symmetric_loadings:
            harm = "That can make the raw estimates, which are in its unit, unstable."
        sentence = (
            f"{marker} is a weak {table.marker_word} for {factor}: the correlations suggest a "
            f"standardized loading of only about {strength[marker]:.2f} in size. {harm} {remedy}"
        )
        found.append((marker, sentence))
    ties = [each for each in table.parameters if each.is_covariance and not table.lasso]
    related = {name for each in (*table.paths, *ties) for name in (each.lhs, each.rhs)}
    found += [
        (item, f"{item} loads on no factor, so no factor explains its correlation with any item.")
        for item in table.items
        if item in table.roles.indicators and item not in related
    ]
    return found
