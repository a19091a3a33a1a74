"""Refusing statements that each read well, but do not go together."""

from dataclasses import replace

from semlab import limits
from semlab.errors import SemlabError
from semlab.model.formulas import names_in
from semlab.model.parameters import Kind
from semlab.model.table import ParameterTable
from semlab.model.terms import COVARIES, INTERCEPT, Term
from semlab.wording import suggestion


def check_syntax(table: ParameterTable) -> None:
    """What must hold whatever the options and the data."""
    if len(table.variables) > limits.VARIABLES:
        raise SemlabError(
            f"The model has {len(table.variables):,} items and factors, and may have at most "
            f"{limits.VARIABLES:,}."
        )
    _check_names(table)
    variances = {term.lhs: term.value for term in table.completed if term.lhs == term.rhs}
    for term in table.completed:
        if term.op != COVARIES:
            continue
        if term.lhs == term.rhs and (term.value or 0) < 0:
            raise term.error(f"The variance {term.name} cannot be negative.")
        exact = [name for name in (term.lhs, term.rhs) if variances[name] == 0]
        if term.lhs != term.rhs and term.value != 0 and exact:
            raise term.error(
                f"{exact[0]} has no residual variance, so it cannot have the covariance "
                f"{term.name}. Remove that, or let the factor covary in its place."
            )
    table.roles.causal_order  # noqa: B018  (refuses a feedback loop)


def check_options(table: ParameterTable) -> None:
    """That the statements suit the lasso and the ordinal items."""
    _check_size(table)
    if table.lasso and table.terms:
        _check_lasso(table)
    for term in table.completed:
        if term.op == INTERCEPT and term.lhs in table.ordinal and _is_bound(term):
            raise term.error(
                f"The intercept of {term.lhs} cannot be fixed or held equal, because the item is "
                "ordinal: its zero is set by its own thresholds. Treat it as continuous instead."
            )
    for term in table.terms:
        if term.lhs == term.rhs and term.lhs in table.binary and not term.value:
            raise term.error(
                f"{term.lhs} is binary, and two categories say nothing of a variance, so "
                f"{term.name} is fixed for you. Remove this statement."
            )


def _is_bound(term: Term) -> bool:
    return term.value is not None or bool(term.equal)


def _check_names(table: ParameterTable) -> None:
    labels = [term.label for term in table.terms if term.label]
    for term in table.terms:
        if term.label in table.variables:
            raise term.error(
                f"The label {term.label} is also a variable's name. Choose another label; for an "
                "interaction, add the product as a column."
            )
    for definition in table.definitions:
        for name in names_in(definition.formula):
            if name not in labels:
                hint = suggestion(name, labels) or f"Label a parameter, as in y ~ {name}*x."
                raise definition.token.error(
                    f"{definition.name} is defined from {name}, which is neither a label nor "
                    f"defined above it. {hint}"
                )
        if definition.name in labels:
            raise definition.token.error(f"The name {definition.name} is in use. Choose another.")
        labels.append(definition.name)


def _check_lasso(table: ParameterTable) -> None:
    members = set(table.lasso_items)
    if len(members) < 2:
        raise SemlabError(
            "The lasso is for the residuals of factors' items, and this model has fewer than two "
            "of those. Use diagonal residuals."
        )
    for term, parameter in zip(table.completed, table.parameters, strict=False):
        ends = {term.lhs, term.rhs}
        if parameter.kind != Kind.RESIDUAL_COV or not ends & members:
            continue
        if _is_bound(term) if ends <= members else term.value != 0:
            raise term.error(
                "With the lasso, all the items' residuals covary freely with each other and with "
                f"nothing else, so {term.name} cannot be as stated. Remove it, or use diagonal "
                "residuals."
            )


def _check_size(table: ParameterTable) -> None:
    if len(table.variables) > limits.FITTED_VARIABLES:
        raise SemlabError(
            f"The model has {len(table.variables):,} items and factors, and semlab fits at most "
            f"{limits.FITTED_VARIABLES:,}."
        )
    if len(table.lasso_items) > limits.LASSO_ITEMS:
        raise SemlabError(
            f"The lasso has {len(table.lasso_items):,} items here, and may have at most "
            f"{limits.LASSO_ITEMS:,}."
        )
    diagonal = replace(table, lasso=False) if table.lasso else table
    count = sum(each.kind != Kind.THRESHOLD for each in diagonal.free)
    if count > limits.PARAMETERS:
        raise SemlabError(
            f"The model has {count:,} free parameters, and may have at most {limits.PARAMETERS:,}. "
            "Use fewer factors, or fix some of their covariances at zero."
        )
