"""A covariance or correlation matrix in place of rows.

Such data are a square DataFrame with its sample size in `attrs["n"]`, and perhaps `attrs["means"]`.
"""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from semlab import limits
from semlab.data.columns import column_names, column_of
from semlab.errors import SemlabError
from semlab.wording import listing

NEEDS_N = (
    "These data look like a covariance or correlation matrix, not like a row for each person. "
    "Give the sample size with the option n, as in n=301."
)
MOST_OTHER_LINES = 10  # beside a matrix: of titles, means, sds and footnotes


def sample_size(data: pd.DataFrame) -> int | None:
    """Of a matrix; None for rows."""
    n = data.attrs.get("n")
    square = len(data) == len(data.columns) and list(map(str, data.index)) == column_names(data)
    return n if square and isinstance(n, int) else None


def has_means(data: pd.DataFrame) -> bool:
    return sample_size(data) is None or isinstance(data.attrs.get("means"), Mapping)


def checked_size(n: Any) -> int:
    if not isinstance(n, Real) or float(n) % 1 or not 3 <= float(n) <= limits.ROWS:
        raise SemlabError(f"n must be a whole number from 3 to {limits.ROWS:,}, not {n!r}.")
    return int(float(n))


def as_matrix(data: pd.DataFrame, n: Any) -> pd.DataFrame:
    """A user's square table, marked as a matrix of n rows."""
    names = column_names(data)
    if len(data) != len(names) or any(kind.kind not in "iuf" for kind in data.dtypes):
        raise SemlabError(
            "With n, the data must be a square matrix of covariances or correlations, such as "
            f"data.cov() gives. These have {len(data):,} rows and {len(names):,} columns."
        )
    matrix = pd.DataFrame(symmetric(data.to_numpy(dtype=float), names), names, names)
    matrix.attrs = {**data.attrs, "n": checked_size(n)}
    return matrix


def looks_like_matrix(values: np.ndarray) -> bool:
    """Whether these rows are square and symmetric or triangular, as people's answers never are."""
    if values.shape[0] != values.shape[1] or len(values) < 3:
        return False
    below = np.tril_indices(len(values), k=-1)
    lower, upper = values[below], values.T[below]
    if np.isnan(lower).all() != np.isnan(upper).all():
        return bool(np.isfinite(np.fmax(lower, upper)).all())
    with np.errstate(invalid="ignore"):  # a dash is infinite
        agree, fractions = np.isclose(lower, upper, rtol=1e-3, atol=0), lower % 1 > 0
    if agree.all():
        return bool(np.ptp(lower) > 0 or fractions.all())
    # A few typos; or two groups' correlations, on either side of a diagonal of ones.
    typos = (~agree).sum() <= max(1, len(lower) // 5) and len(set(lower[agree & fractions])) >= 2
    small = np.abs([lower, upper]).max() < 1 and fractions.mean() > 0.5
    return bool(typos or (small and (np.diagonal(values) >= 1).all()))


def square_within(values: np.ndarray) -> tuple[np.ndarray, int] | None:
    """A matrix with a few other rows and columns around it, and the place of its first row."""
    has_numbers = ~np.isnan(values)
    rows, columns = (np.flatnonzero(has_numbers.any(axis=axis)) for axis in (1, 0))
    if abs(len(rows) - len(columns)) > MOST_OTHER_LINES:
        return None
    values = values[np.ix_(rows, columns)]
    for size in range(min(values.shape), max(2, max(values.shape) - MOST_OTHER_LINES - 1), -1):
        if 2 * size < len(rows) - 1 and size < 4:
            break  # so small a square may be symmetric by chance
        for top, left in np.ndindex(len(rows) - size + 1, min(4, len(columns) - size + 1)):
            square = values[top : top + size, left : left + size]
            if looks_like_matrix(square[:6, :6]) and _could_be_moments(square):
                return square, int(rows[top])
    return None


def _could_be_moments(square: np.ndarray) -> bool:
    """With variances on the diagonal, fractions off it, and few correlations beyond 1."""
    variances, off = np.diagonal(square), ~np.eye(len(square), dtype=bool) & np.isfinite(square)
    if not (variances > 0).all() or not looks_like_matrix(square):
        return False
    impossible = np.abs(square) >= np.sqrt(np.outer(variances, variances))
    return bool((square[off] % 1 > 0).mean() > 0.5 and impossible[off].sum() <= 1)


def needs_n(values: np.ndarray, names: Sequence[str]) -> SemlabError:
    """For a matrix that came without its sample size. Variables with no name go by number."""
    names = [name or f"variable {at}" for at, name in enumerate(names, start=1)]
    return SemlabError(f"{NEEDS_N} {_asymmetry(values, names)}".strip())


def _asymmetry(values: np.ndarray, names: Sequence[str]) -> str:
    """Words on the first pair whose two values differ, if neither is a gap or a filler of 0."""
    variances = np.abs(np.diagonal(values))
    sds = np.sqrt(np.where(np.isfinite(variances), variances, 1.0))
    given = np.where(np.isfinite(values), values, np.nan)
    if not (np.tril(given, -1).any() and np.triu(given, 1).any()):
        return ""
    for a, b in np.argwhere(np.abs(given - given.T) > 1e-3 * np.outer(sds, sds))[:1]:
        return (
            f"The matrix is not symmetric: {names[a]} with {names[b]} is {values[a, b]:g} on one "
            f"side of the diagonal and {values[b, a]:g} on the other. Correct that, or keep only "
            "one triangle."
        )
    return ""


def symmetric(values: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """The whole matrix from either triangle, or from both if they agree."""
    values = values.copy()
    for half in (np.tril_indices(len(values), -1), np.triu_indices(len(values), 1)):
        if not values[half].any() and values.T[half].any():  # a triangle that is filled with zeros
            values[half] = np.nan
    whole = np.where(np.isnan(values), values.T, values)
    for a, b in np.argwhere(~np.isfinite(whole))[:1]:
        raise SemlabError(f"The matrix has no value for {names[a]} with {names[b]}. Fill it in.")
    for a in np.flatnonzero(np.diagonal(whole) <= 0)[:1]:
        raise SemlabError(f"The variance of {names[a]}, on the diagonal, must be above zero.")
    sds = np.sqrt(np.diagonal(whole))
    if asymmetry := _asymmetry(whole, names):
        raise SemlabError(asymmetry)
    for a, b in np.argwhere(np.abs(whole) > (1 + 1e-9) * np.outer(sds, sds))[:1]:
        raise SemlabError(
            f"The value {whole[a, b]:g} for {names[a]} with {names[b]} would be a correlation of "
            f"{whole[a, b] / sds[a] / sds[b]:.3g}. Look for a missing decimal point."
        )
    return (whole + whole.T) / 2


def equivalent_rows(matrix: pd.DataFrame, items: Sequence[str]) -> pd.DataFrame:
    """Rows with exactly these means and covariances, and so with the same normal likelihood."""
    n, p = matrix.attrs["n"], len(items)
    if n < p + 2:
        raise SemlabError(f"A model of {p} items needs an n of at least {p + 2}, not {n}.")
    limits.check_shape(n, p)
    places = [column_names(matrix).index(item) for item in items]
    cov = np.column_stack([column_of(matrix, item).to_numpy(dtype=float) for item in items])[places]
    try:
        root = np.linalg.cholesky(symmetric(cov, items))
    except np.linalg.LinAlgError:
        sds = np.sqrt(np.diagonal(cov))
        weights = np.abs(np.linalg.eigh(cov / np.outer(sds, sds))[1][:, 0])
        worst = [items[at] for at in np.argsort(-weights)[:3]]
        raise SemlabError(
            "The matrix is not positive definite, so no data could have given it. Look for a "
            f"typing error or a wrong sign among {listing(worst)}; pairwise deletion can also "
            "cause this.",
            items=worst,
        ) from None
    # Cosines are orthogonal to each other and to a constant.
    waves = np.cos(np.pi / n * np.outer(np.arange(n) + 0.5, np.arange(1, p + 1)))
    means = [matrix.attrs["means"][item] for item in items] if has_means(matrix) else 0.0
    return pd.DataFrame(np.sqrt(2 * (n - 1) / n) * waves @ root.T + means, columns=list(items))


def kind_of(matrix: pd.DataFrame) -> str:
    ones = np.allclose(np.diagonal(matrix.to_numpy(dtype=float)), 1)
    return "correlation" if ones else "covariance"


def matrix_note(matrix: pd.DataFrame) -> str:
    kind = kind_of(matrix)
    note = f"The data are a {kind} matrix of {matrix.attrs['n']:,} rows, taken to be complete."
    note += " Every item counts as having an sd of 1." * (kind == "correlation")
    return note + " No means were given, so intercepts are not reported." * (not has_means(matrix))
