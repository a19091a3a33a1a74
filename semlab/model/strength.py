"""A first look at how strongly each item measures its factor, from the correlations alone."""

import numpy as np

from semlab.model.table import ParameterTable

_WEAK = 0.35
_CLEARLY_BETTER = 0.15


def rough_loadings(table: ParameterTable, correlations: np.ndarray) -> np.ndarray:
    """Standardized loadings (item, factor), each column turned the way its marker points.

    Each comes from a principal axis of the factor's own items. Where factors share most of their
    items that would make them all alike, so the axes of all items are rotated to the zeros.
    """
    present = table.free_loadings | (table.fixed_loadings != 0)
    if (present.sum(axis=1) > 1).mean() > 0.4:
        result = _rotated_to_zeros(_principal_axes(correlations, len(table.factors)), present)
    else:
        result = np.zeros(present.shape)
        for column, rows in enumerate(present.T):
            result[rows, column] = _principal_axes(correlations[np.ix_(rows, rows)], 1)[:, 0]
    for column, factor in enumerate(table.factors):
        marker = table.markers[factor]
        if result[table.items.index(marker.item), column] * marker.direction < 0:
            result[:, column] *= -1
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
        strength = dict(zip(table.items, np.abs(rough[:, column]), strict=True))
        marker = table.markers[factor].item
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
        sentence = (
            f"{marker} is a weak {table.marker_word} for {factor}: the correlations suggest a "
            f"standardized loading of only about {strength[marker]:.2f} in size. That slows the "
            f"chains and can distort the estimates. {remedy}"
        )
        found.append((marker, sentence))
    found += [
        (item, f"{item} loads on no factor, so no factor explains its correlation with any item.")
        for item in table.items
        if not table.factors_of(item)
    ]
    return found
