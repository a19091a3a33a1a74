"""Prior distributions, stated for standardized variables, in two families."""

from typing import Any

import param

from semlab.errors import SemlabError
from semlab.model.checked import Checked
from semlab.model.table import ParameterTable
from semlab.wording import listing

SYMMETRIC, PAPERS = "symmetric", "papers"
# The fields that only one family has.
FAMILY_OF = {
    "sd_scale": SYMMETRIC,
    "conjugate": PAPERS,
    "factor_scale": PAPERS,
    "factor_df": PAPERS,
    "residual_shape": PAPERS,
    "residual_rate": PAPERS,
}
_LOADING_VAR = {SYMMETRIC: 0.75, PAPERS: 4.0}


def _positive(default: float | None, label: str, doc: str) -> Any:
    return param.Number(
        default, bounds=(0, None), inclusive_bounds=(False, True), label=label, doc=doc
    )


class Priors(Checked):
    """The priors of a model, for items with mean 0 and sd 1.

    The default `family="symmetric"` states them for factors with sd 1, so that it does not matter
    which item is the marker. `family="papers"` has the conjugate priors of the papers, for factors
    in their marker's unit. Setting a field that only one family has selects that family.
    """

    family: Any = param.Selector(
        default=SYMMETRIC,
        objects=[SYMMETRIC, PAPERS],
        label="Family",
        doc="Symmetric priors treat a factor's items alike. The papers' priors are conjugate, and "
        "depend on which item is the marker.",
    )
    loading_mean = param.Number(0.0, label="Loading mean", doc="Mean of a loading's normal prior.")
    loading_var = _positive(
        _LOADING_VAR[SYMMETRIC],
        "Loading var",
        "Variance of a loading's normal prior: of the loading times its factor's sd in the "
        "symmetric family, and of its ratio to the marker's in the papers'.",
    )
    regression_mean = param.Number(
        0.0, label="Regression mean", doc="Mean of a regression coefficient's normal prior."
    )
    regression_var = _positive(
        4.0,
        "Regression var",
        "Variance of a regression coefficient's normal prior: between standardized variables in "
        "the symmetric family, and with factors in their marker's unit in the papers'.",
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
    sd_scale = _positive(
        2.0,
        "Sd scale",
        "Scale of the half-normal prior of a residual's sd, and of the sd of a factor whose "
        "loadings are fixed, such as a growth curve's slope.",
    )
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

    _stated: frozenset[str] = frozenset()  # the fields that were set, in the call or later

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("_") or name == "name":
            super().__setattr__(name, value)
            return
        self._check(name, value)
        # None and False are how a field of the papers' family is left unset.
        unset = value is None or value is False
        stated = self._stated - {name} if unset else self._stated | {name}
        family = _family_for(stated, value if name == "family" else self.family)
        self._stated = stated
        super().__setattr__(name, value)
        if family != self.family:
            super().__setattr__("family", family)
        if "loading_var" not in stated and self.loading_var != _LOADING_VAR[family]:
            super().__setattr__("loading_var", _LOADING_VAR[family])

    def _changed(self) -> dict[str, Any]:
        """The fewest arguments that give these priors."""
        usual = defaults_of(self.family)
        values = self._options()
        changed = {name: values[name] for name in usual if values[name] != usual[name]}
        return changed if self.family == SYMMETRIC else {"family": self.family} | changed

    def __repr__(self) -> str:
        return f"Priors({', '.join(f'{name}={v!r}' for name, v in self._changed().items())})"


def _family_for(stated: frozenset[str], present: str) -> str:
    """The family that the stated fields call for; `present` is the value of the field itself."""
    own = {
        family: [name for name in FAMILY_OF if name in stated and FAMILY_OF[name] == family]
        for family in (SYMMETRIC, PAPERS)
    }
    other = PAPERS if present == SYMMETRIC else SYMMETRIC
    if not own[other]:
        return present
    if "family" not in stated and not own[present]:
        return other
    rival = f'family="{present}"' if "family" in stated else listing(own[present])
    raise SemlabError(
        f'Only family="{other}" has {listing(own[other])}, which cannot be set beside {rival}. '
        "Leave one of them out."
    )


def defaults_of(family: str) -> dict[str, Any]:
    """The fields of this family, other than `family` itself, with their default values."""
    declared = Priors.param
    names = (name for name in declared if name not in ("name", "family"))
    own = {name: declared[name].default for name in names if FAMILY_OF.get(name, family) == family}
    return own | {"loading_var": _LOADING_VAR[family]}


def factor_defaults(table: ParameterTable) -> dict[str, float]:
    """The inverse Wishart prior for this model; with the lasso, that of Pan et al. (2017)."""
    scale, extra = (6.0, 7.0) if table.lasso else (0.5, 2.0)
    return {"factor_scale": scale, "factor_df": len(table.roles.exogenous_factors) + extra}


def resolve(priors: Priors, table: ParameterTable) -> dict[str, float]:
    """Every field but the family as a number, with the defaults that depend on the model."""
    options = priors._options()
    del options["family"]
    given = {name: float(value) for name, value in options.items() if value is not None}
    values = factor_defaults(table) | given
    factors = len(table.roles.exogenous_factors)
    if values["factor_df"] <= factors - 1:
        raise SemlabError(
            f"factor_df must be above {factors - 1} for a model with {factors} exogenous factors, "
            f"or the inverse Wishart prior is not a distribution. It is {values['factor_df']:g}."
        )
    return values
