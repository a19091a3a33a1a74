"""Cross-products of (1, v): all that the parameters' conditionals need from the rows."""

import numpy as np

from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.lanes import LANES, load, store
from semlab.sampler.kernels.padded import add_row
from semlab.sampler.kernels.state import State

CHUNK = 256  # rows at a time, so that they stay in the processor's cache


@step
def update_products(state: State) -> None:
    """Recompute `state.products` after the rows have changed."""
    rows, width = state.values.shape[1], len(state.values)
    for start in range(0, rows, CHUNK):
        stop = min(start + CHUNK, rows)
        add_products(state.values, width, start, stop, start > 0, state.products)


@step
def add_products(
    columns: np.ndarray, width: int, start: int, stop: int, keep: bool, products: np.ndarray
) -> None:
    """Sum columns[j] × columns[k] over start:stop into products[j, k], adding to it if `keep`.

    Nine sums are made in one pass, which is three times as fast as one by one.
    """
    last = width - 1
    for j in range(0, width, 3):
        a, b = columns[j, start:stop], columns[min(j + 1, last), start:stop]
        c = columns[min(j + 2, last), start:stop]
        for k in range(0, j + 1, 3):
            x, y = columns[k, start:stop], columns[min(k + 1, last), start:stop]
            z = columns[min(k + 2, last), start:stop]
            ax = ay = az = bx = by = bz = cx = cy = cz = 0.0
            for i in range(stop - start):
                ax, ay, az = ax + a[i] * x[i], ay + a[i] * y[i], az + a[i] * z[i]
                bx, by, bz = bx + b[i] * x[i], by + b[i] * y[i], bz + b[i] * z[i]
                cx, cy, cz = cx + c[i] * x[i], cy + c[i] * y[i], cz + c[i] * z[i]
            sums = (ax, ay, az, bx, by, bz, cx, cy, cz)
            for at in range(9):
                row, column = j + at // 3, k + at % 3
                if column <= row < width:
                    total = sums[at] + (products[row, column] if keep else 0.0)
                    products[row, column] = products[column, row] = total


@step
def residual_products(state: State, result: np.ndarray) -> None:
    """result[k] ← Σᵢ eᵢₖ (1, vᵢ), for each residual e = v − B(1, v)."""
    products, equations = state.products, state.equations
    width = len(state.values)
    for k in range(width - 1):
        for c in range(0, width, LANES):
            store(result, k, c, load(products, 1 + k, c))
        for j in range(width):
            weight = equations[k, j]
            if weight != 0.0:
                add_row(result, k, -weight, products, j, width)


@step
def residual_scatter(
    equations: np.ndarray, residuals: np.ndarray, chosen: np.ndarray, result: np.ndarray
) -> None:
    """result ← S̃ = Σᵢ eᵢeᵢ' (Pan's eq. 4) of the chosen variables, from `residual_products`."""
    for a in range(len(chosen)):
        for b in range(a + 1):
            j, k = chosen[a], chosen[b]
            total = residuals[j, 1 + k]
            for c in range(equations.shape[1]):
                total -= equations[k, c] * residuals[j, c]
            result[a, b] = result[b, a] = total
