"""A model's priors in words, for the report's table and its methods paragraph."""

from semlab.data import moments
from semlab.model.factor_sets import LASSO_EXTRA_DF, LASSO_LKJ_SHAPE, Unit
from semlab.model.parameters import Kind, Parameter
from semlab.model.problem import Problem
from semlab.results.as_stated import unit_of
from semlab.wording import listing

Rows = list[tuple[str, str]]  # a kind of parameter, and its prior


def priors(problem: Problem) -> Rows:
    """Each kind of parameter that the model has, and its prior."""
    table, value = problem.table, problem.priors
    kinds = {each.kind for each in table.free if not each.prior}
    rows = _loadings(problem)
    if Kind.REGRESSION in kinds:
        regressions = _normal(problem, "regression")
        if table.symmetric and table.factors:
            regressions += ", with each factor standardized"
        rows.append(("regression coefficients", regressions))
    if Kind.INTERCEPT in kinds and moments.has_means(problem.frame):
        rows.append(("intercepts", _normal(problem, "intercept")))
    rows += _factors(problem) + _residuals(problem)
    if table.lasso:
        lasso = (
            "double exponential off the diagonal and exponential on it, with a gamma penalty "
            f"(shape {value['lasso_shape']:g}, rate {value['lasso_rate']:g})"
        )
        rows.append(("the items' residual precision matrix", lasso))
    if Kind.COVARIATE_COV in kinds:
        covariates = f"inverse Wishart (I, {len(table.roles.covariates) + 2} df)"
        rows.append(("the covariates' covariance matrix", covariates))
    if Kind.THRESHOLD in kinds:
        rows.append(("interior thresholds", "flat, in order"))
    stated: dict[tuple[float, float], list[str]] = {}
    for each in table.free:
        if each.prior:
            stated.setdefault(each.prior, []).append(each.name)
    return rows + [
        (listing(names), f"normal (mean {mean:g}, sd {sd:g}), in the data's units")
        for (mean, sd), names in stated.items()
    ]


def _normal(problem: Problem, kind: str) -> str:
    variance = f"{problem.priors[f'{kind}_var']:g}"
    if problem.table.conjugate and kind != "intercept":
        variance += " × the equation's residual variance"
    return f"normal (mean {problem.priors[f'{kind}_mean']:g}, variance {variance})"


def _loadings(problem: Problem) -> Rows:
    table, law = problem.table, _normal(problem, "loading")
    free = [each for each in table.free if each.kind == Kind.LOADING and not each.prior]
    if table.standardized:
        law = "uniform on (−1, 1), with communalities below 1 and each anchor's sign fixed"
    if not table.has_symmetric_loadings:
        return [("loadings", law)] if free else []
    law += ", each times its factor's sd, markers included"
    if table.lasso and not problem.priors["loading_mean"]:
        law += f", with {LASSO_EXTRA_DF:g} more degrees of freedom for their length"
    rows = []
    if any(each.loadings and each.unit != Unit.LOADINGS for each in problem.factor_sets):
        rows.append(("loadings", law))
    if any(unit_of(problem, each.column) == Unit.LOADINGS for each in free):
        rows.append(("free time scores", "uniform over directions"))
    return rows


def _factors(problem: Problem) -> Rows:
    table, value = problem.table, problem.priors
    entries = [each for each in table.parameters if each.kind == Kind.FACTOR_COV]
    free, df = [each for each in entries if each.value is None], f"{value['factor_df']:g} df"
    if table.standardized:
        law = f"those of an inverse Wishart (I, {df}) matrix"
        return [("factor correlations", law)] if free else []
    if not table.symmetric:
        law = f"inverse Wishart ({value['factor_scale']:g}·I, {df})"
        if any(each.value is not None or each.tie for each in entries):
            law += (
                "; with restrictions, its marginals for free blocks, and else uniform correlations"
            )
        return [("factor variances and covariances", law)] if free else []

    rows = []
    variances = (each for each in table.free if each.is_variance)
    if curves := [each.lhs for each in variances if unit_of(problem, each.row) == Unit.LOADINGS]:
        law = (
            f"chi (scale {value['sd_scale']:g}, with 1 df and ½ more for each free covariance, up "
            "to 2), in the unit that gives a factor's loadings a root mean square of 1"
        )
        rows.append((f"the sd of {listing(curves)}", law))
    if any(each.is_covariance for each in free):
        law = "uniform over positive definite matrices"
        rows.append(
            ("factor correlations", f"LKJ (shape {LASSO_LKJ_SHAPE:g})" if table.lasso else law)
        )
    return rows


def _residuals(problem: Problem) -> Rows:
    table, value = problem.table, problem.priors

    def has_own_prior(entry: Parameter) -> bool:
        scaled = entry.is_variance and unit_of(problem, entry.row) != Unit.CONSTANT
        return entry.kind == Kind.RESIDUAL_COV and entry.lhs not in table.lasso_items and not scaled

    own, rows = list(filter(has_own_prior, table.free)), []
    if any(each.is_variance for each in own):
        gamma = (
            f"inverse gamma (shape {value['residual_shape']:g}, rate {value['residual_rate']:g})"
        )
        half_normal = f"half-normal (scale {value['sd_scale']:g})"
        rows.append(
            ("residual sds", half_normal) if table.symmetric else ("residual variances", gamma)
        )
    if any(each.is_covariance for each in own):
        rows.append(("residual correlations", "uniform"))
    return rows
