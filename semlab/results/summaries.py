"""Tables of estimates."""

from collections.abc import Callable, Sequence
from numbers import Real

import numpy as np
import pandas as pd

from semlab.diagnostics import hpd
from semlab.errors import SemlabError
from semlab.model.parameters import Parameter


def check_level(prob: float) -> None:
    if not isinstance(prob, Real) or not 0 < float(prob) < 1:
        raise SemlabError(f"prob must lie between 0 and 1, such as 0.95, not {prob!r}.")


def estimates(
    parameters: Sequence[Parameter], draws_of: Callable[[Parameter], np.ndarray], prob: float
) -> pd.DataFrame:
    """Mean, sd and HPD interval by name; NaN where there are no draws, or some have no value."""
    check_level(prob)
    rows = []
    for values in map(draws_of, parameters):
        values = values if np.isfinite(values).all() else values[:0]
        moments = (values.mean(), values.std(ddof=1)) if values.size > 1 else (np.nan, np.nan)
        rows.append((*moments, *hpd(values, float(prob))))
    names = pd.Index([parameter.name for parameter in parameters], name="parameter")
    return pd.DataFrame(rows, index=names, columns=["mean", "sd", "hpd_low", "hpd_high"])
