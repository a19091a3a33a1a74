"""Tables with a row for each pair of items."""

import numpy as np
import pandas as pd

from semlab.errors import SemlabError
from semlab.model.standardizing import Solution
from semlab.model.table import ParameterTable
from semlab.results.predictive import PredictiveCheck
from semlab.results.summaries import estimates


def lasso_pairs(table: ParameterTable, solution: Solution, prob: float) -> pd.DataFrame:
    if not table.lasso:
        raise SemlabError(
            'Residual covariances are estimated only with residuals="lasso". For this model, '
            "misfit() shows which correlations it fails to reproduce."
        )
    pairs = [p for p in table.free if p.is_covariance and p.lhs in table.lasso_items]
    covariances, correlations = (
        estimates(pairs, read, prob) for read in (solution.raw, solution.standardized)
    )
    return pd.DataFrame(
        {
            "first": [pair.lhs for pair in pairs],
            "second": [pair.rhs for pair in pairs],
            "covariance": covariances["mean"],
            "hpd_low": covariances["hpd_low"],
            "hpd_high": covariances["hpd_high"],
            "correlation": correlations["mean"],
            "correlation_low": correlations["hpd_low"],
            "correlation_high": correlations["hpd_high"],
            "flagged": (covariances["hpd_low"] > 0) | (covariances["hpd_high"] < 0),
        }
    )


def checked_pairs(table: ParameterTable, check: PredictiveCheck, prob: float) -> pd.DataFrame:
    items = np.array(table.items)
    first, second = np.triu_indices(len(items), k=1)
    observed, replicated = check.correlations[first, second], check.replicated_correlations
    if not len(replicated):
        replicated = np.full((1, len(observed)), np.nan)
    low, high = np.quantile(replicated, [(1 - prob) / 2, (1 + prob) / 2], axis=0)
    larger = np.heaviside(replicated - observed, 1.0).mean(axis=0)
    names = [f"{a}~~{b}" for a, b in zip(items[first], items[second], strict=True)]
    return pd.DataFrame(
        {
            "first": items[first],
            "second": items[second],
            "observed": observed,
            "replicated": replicated.mean(axis=0),
            "replicated_low": low,
            "replicated_high": high,
            "ppp": larger,
            "flagged": (observed < low) | (observed > high),
        },
        index=pd.Index(names, name="pair"),
    )
