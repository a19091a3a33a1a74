"""Cross-products of (1, y, ω): all that the parameters' conditionals need from the rows."""

import numpy as np

from semlab.sampler.kernels.compiling import inner, step
from semlab.sampler.kernels.linalg import copy_into
from semlab.sampler.kernels.state import Observations, State


@step
def update_products(state: State, data: Observations) -> None:
    """Recompute `state.products` after the scores or the missing values have changed."""
    rows, scores, products = state.rows, state.scores, state.products
    width, m = rows.shape[1], scores.shape[1]
    filled_products(rows, data, products)
    with_rows = np.zeros((m, width))
    for i in range(len(rows)):
        for a in range(m):
            score = scores[i, a]
            for j in range(width):
                with_rows[a, j] += score * rows[i, j]
    for a in range(m):
        for j in range(width):
            products[width + a, j] = products[j, width + a] = with_rows[a, j]
        for b in range(a + 1):
            total = 0.0
            for i in range(len(scores)):
                total += scores[i, a] * scores[i, b]
            products[width + a, width + b] = products[width + b, width + a] = total


@step
def filled_products(rows: np.ndarray, data: Observations, products: np.ndarray) -> None:
    """Put rows' rows in the top left of `products`, adding the gaps' part to the known part."""
    copy_into(data.known_products, products)
    if len(data.gap_items) == 0:
        return
    width, known = rows.shape[1], data.rows
    half = np.zeros((width, width))
    for i in range(data.n_root, len(rows)):
        for gap in range(data.gap_start[i], data.gap_start[i + 1]):
            j = 1 + data.gap_items[gap]
            filled = 0.5 * rows[i, j]
            # Once its transpose is added, this counts gap × known and gap × gap once each.
            for k in range(width):
                half[j, k] += filled * (rows[i, k] + known[i, k])
    for j in range(width):
        for k in range(width):
            products[j, k] += half[j, k] + half[k, j]


@inner
def update_residual_products(state: State, item: int, result: np.ndarray) -> None:
    """result[item] ← Σᵢ εᵢ (1, yᵢ, ωᵢ), for this item's residual ε = y − μ − Λω."""
    products, intercept = state.products, state.intercepts[item]
    p, m = state.loadings.shape
    for c in range(len(products)):
        result[item, c] = products[1 + item, c] - intercept * products[0, c]
    for a in range(m):
        loading = state.loadings[item, a]
        if loading != 0.0:
            for c in range(len(products)):
                result[item, c] -= loading * products[1 + p + a, c]


@step
def residual_products(state: State) -> np.ndarray:
    """Σᵢ εᵢ (1, yᵢ, ωᵢ), one row for each item."""
    result = np.empty((len(state.intercepts), len(state.products)))
    for item in range(len(result)):
        update_residual_products(state, item, result)
    return result


@inner
def residual_scatter(state: State, residuals: np.ndarray, j: int, k: int) -> float:
    """Entry (j, k) of S̃ = Σᵢ εᵢεᵢ' (eq. 4), from `residual_products`."""
    p, m = state.loadings.shape
    total = residuals[j, 1 + k] - state.intercepts[k] * residuals[j, 0]
    for a in range(m):
        total -= state.loadings[k, a] * residuals[j, 1 + p + a]
    return total
