"""Prior distributions, stated for standardized variables."""

from typing import Any

import param

from semlab.errors import SemlabError
from semlab.model.checked import Checked
from semlab.model.table import ParameterTable


def _positive(default: float | None, label: str, doc: str) -> Any:
    return param.Number(
        default, bounds=(0, None), inclusive_bounds=(False, True), label=label, doc=doc
    )


class Priors(Checked):
    """The priors of a model, for items with mean 0 and sd 1 and factors in their marker's unit."""

    loading_mean = param.Number(0.0, label="Loading mean", doc="Mean of a loading's normal prior.")
    loading_var = _positive(4.0, "Loading var", "Variance of a loading's normal prior.")
    regression_mean = param.Number(
        0.0, label="Regression mean", doc="Mean of a regression coefficient's normal prior."
    )
    regression_var = _positive(
        4.0, "Regression var", "Variance of a regression coefficient's normal prior."
    )
    conjugate = param.Boolean(
        False,
        label="Conjugate",
        doc="Multiply the prior variance of loadings and regressions by the residual variance of "
        "their equation, as Song & Lee do.",
    )
    intercept_mean = param.Number(
        0.0, label="Intercept mean", doc="Mean of an intercept's normal prior."
    )
    intercept_var = _positive(4.0, "Intercept var", "Variance of an intercept's normal prior.")
    factor_scale = _positive(
        None,
        "Factor scale",
        "The exogenous factors' covariance matrix is inverse Wishart, with this times the identity "
        "as its scale. By default 0.5, or 6 with the lasso.",
    )
    factor_df = _positive(
        None,
        "Factor df",
        "Degrees of freedom of the inverse Wishart prior. By default the number of exogenous "
        "factors plus 2, or plus 7 with the lasso.",
    )
    residual_shape = _positive(
        1.0, "Residual shape", "Shape of a residual variance's inverse gamma prior."
    )
    residual_rate = _positive(
        0.1, "Residual rate", "Rate of a residual variance's inverse gamma prior."
    )
    lasso_shape = _positive(1.0, "Lasso shape", "Shape of the lasso penalty's gamma prior.")
    lasso_rate = _positive(0.01, "Lasso rate", "Rate of the lasso penalty's gamma prior.")

    def _changed(self) -> dict[str, Any]:
        declared = type(self).param
        return {name: v for name, v in self._options().items() if v != declared[name].default}

    def __repr__(self) -> str:
        return f"Priors({', '.join(f'{name}={v!r}' for name, v in self._changed().items())})"


def factor_defaults(table: ParameterTable) -> dict[str, float]:
    """The inverse Wishart prior for this model; with the lasso, that of Pan et al. (2017)."""
    scale, extra = (6.0, 7.0) if table.lasso else (0.5, 2.0)
    return {"factor_scale": scale, "factor_df": len(table.roles.exogenous_factors) + extra}


def resolve(priors: Priors, table: ParameterTable) -> dict[str, float]:
    """Every field as a number, with the defaults that depend on the model filled in."""
    given = {name: float(value) for name, value in priors._options().items() if value is not None}
    values = factor_defaults(table) | given
    factors = len(table.roles.exogenous_factors)
    if values["factor_df"] <= factors - 1:
        raise SemlabError(
            f"factor_df must be above {factors - 1} for a model with {factors} exogenous factors, "
            f"or the inverse Wishart prior is not a distribution. It is {values['factor_df']:g}."
        )
    return values
