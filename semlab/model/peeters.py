"""Peeters' (2012) conditions for a model with `scale="standardized"` and m factors.

Each column needs at least m − 1 fixed zeros, in rows that have rank m − 1 in the other columns,
and one loading of fixed sign. Unit factor variances, the last condition, come with the scale.
"""

import numpy as np

from semlab.errors import SemlabError
from semlab.model.table import ParameterTable
from semlab.wording import counted


def check_anchors(table: ParameterTable) -> None:
    """Raise unless anchors and fixed values are as the table's scale needs them."""
    for loading in table.loadings:
        if loading.sign and not table.standardized:
            raise loading.error(
                'lower(0) and upper(0) name an anchor, which only scale="standardized" has. '
                "With markers, fix the loading at 1 or -1 instead."
            )
        if loading.sign and loading != table.markers[loading.factor]:
            raise loading.error(
                f"{loading.factor} already has an anchor, {table.markers[loading.factor].item}. "
                "Keep one, and state other signs as a theory."
            )
    if not table.standardized:
        return
    explained = dict(zip(table.items, (table.fixed_loadings**2).sum(axis=1), strict=True))
    for loading in table.loadings:
        if loading.value and explained[loading.item] >= 1:
            raise loading.error(
                f"The fixed loadings of {loading.item} leave it no error variance. On the "
                "standardized scale their squares must sum to less than 1, and no marker is needed."
            )
    for factor in table.factors:
        if table.items_of(factor) and factor not in table.markers:
            raise SemlabError(
                f"{factor} has no free loading to serve as its anchor. Free one.", factors=[factor]
            )


def rotation_fault(table: ParameterTable) -> tuple[str, tuple[str, str]] | None:
    """Why some factor can still be rotated, and the free cell that allows it."""
    others = len(table.factors) - 1
    arbitrary = np.random.default_rng(0).uniform(0.3, 1.0, len(table.free))
    loadings = table.matrices(arbitrary).loadings
    for column, factor in enumerate(table.factors):
        zeros = loadings[:, column] == 0
        rank = _rank(loadings[zeros], column)
        if rank == others:
            continue
        # The cells whose zero would add to the rank; another factor's anchor is the natural one.
        anchors = [marker.item for marker in table.markers.values()]
        cures = [
            item
            for row, item in enumerate(table.items)
            if _rank(np.vstack([loadings[zeros], loadings[row]]), column) > rank
        ]
        if not cures:
            continue
        item = min(cures, key=lambda i: (i == table.markers[factor].item, i not in anchors))
        if zeros.sum() < others:
            cause = f"has {counted(int(zeros.sum()), 'zero')}, and needs at least {others}"
        else:
            cause = "has its zeros in rows that do not tell all the other factors apart"
        reason = (
            f"the column of {factor} {cause}, so the factors can be rotated in endless ways that "
            f"fit equally well. The free cell {factor}=~{item} allows this: set it to zero."
        )
        return reason, (factor, item)
    return None


def _rank(rows: np.ndarray, without_column: int) -> int:
    rest = np.delete(rows, without_column, axis=1)
    return int(np.linalg.matrix_rank(rest)) if rest.size else 0
