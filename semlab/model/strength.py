"""A first look at how strongly each item measures its factor, from the correlations alone."""

import numpy as np

from semlab.model.table import ParameterTable

_WEAK = 0.35
_CLEARLY_BETTER = 0.15


def rough_loadings(table: ParameterTable, correlations: np.ndarray) -> np.ndarray:
    """Standardized loadings (item, factor) from a principal axis of each factor's own items.

    Each column is turned so that its marker has the sign of its fixed value.
    """
    result = np.zeros((len(table.items), len(table.factors)))
    for column, factor in enumerate(table.factors):
        rows = [table.items.index(item) for item in table.items_of(factor)]
        result[rows, column] = _principal_axis(correlations[np.ix_(rows, rows)])
        marker = table.markers[factor]
        if result[table.items.index(marker.item), column] * (marker.value or 0) < 0:
            result[:, column] *= -1
    return result


def _principal_axis(correlations: np.ndarray) -> np.ndarray:
    reduced = correlations.copy()
    communalities = np.abs(reduced - np.eye(len(reduced))).max(axis=1)
    for _ in range(20):
        np.fill_diagonal(reduced, communalities)
        sizes, directions = np.linalg.eigh(reduced)
        loadings = directions[:, -1] * np.sqrt(max(sizes[-1], 0.0))
        communalities = np.minimum(loadings**2, 0.95)
    return loadings.clip(-0.975, 0.975)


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
            remedy = f"{best} (about {strength[best]:.2f}) would be a better marker."
        sentence = (
            f"{marker} is a weak marker for {factor}: its standardized loading is only about "
            f"{strength[marker]:.2f} in size, which slows the chains and gives the priors more "
            f"say. {remedy}"
        )
        found.append((marker, sentence))
    found += [
        (item, f"{item} loads on no factor, so no factor explains its correlation with any item.")
        for item in table.items
        if not table.factors_of(item)
    ]
    return found
