"""From the declared terms to every parameter, with the defaults of lavaan's sem()."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, combinations_with_replacement

from semlab.model.parameters import Kind, Parameter
from semlab.model.roles import Names, Roles
from semlab.model.terms import COVARIES, INTERCEPT, LOADS, REGRESSED, Term
from semlab.wording import suggestion

Cuts = Mapping[str, tuple[float, ...]]  # each ordinal item's thresholds, as normal quantiles


def completed(roles: Roles, lasso_items: Names, cuts: Cuts, standardized: bool) -> list[Term]:
    """Loadings, regressions, covariances and intercepts, declared or not, with ties resolved."""
    declared = {term.place: term for term in roles.terms}

    def term(lhs: str, op: str, rhs: str, value: float | None = None) -> Term:
        default = Term(lhs, op, rhs, value)
        return replace(declared.get(default.place, default), lhs=lhs, rhs=rhs)

    def variance(name: str) -> Term:
        # A binary item's residual has variance 1, unless the scale or the lasso ties it otherwise.
        shared = standardized and any(
            t.op == LOADS and t.rhs == name and t.value != 0 for t in roles.terms
        )
        unit = len(cuts.get(name, ())) == 1 and not shared and name not in lasso_items
        if unit or (standardized and name in roles.factors):
            return term(name, COVARIES, name, 1.0)
        exact = name in roles.single_indicators and name not in lasso_items and not standardized
        return term(name, COVARIES, name, 0.0 if exact else None)

    variances = {name: variance(name) for name in (*roles.factors, *roles.items)}
    groups = [[n for n in group if variances[n].value != 0] for group in roles.covarying]
    pairs = {frozenset(pair) for group in (*groups, lasso_items) for pair in combinations(group, 2)}
    pairs |= {frozenset(place[1:]) for place in declared if place[0] == COVARIES}
    return _tied(
        [
            *(each for op in (LOADS, REGRESSED) for each in roles.terms if each.op == op),
            *(
                variances[a] if a == b else term(a, COVARIES, b)
                for a, b in combinations_with_replacement(variances, 2)
                if a == b or frozenset((a, b)) in pairs
            ),
            *(term(name, INTERCEPT, "") for name in roles.items),
            *(term(name, INTERCEPT, "", 0.0) for name in roles.factors),
        ]
    )


def parameters_of(terms: Sequence[Term], roles: Roles, cuts: Cuts) -> Iterator[Parameter]:
    """One for each completed term, and then the thresholds."""
    place = {name: at for at, name in enumerate((*roles.items, *roles.factors))}
    for term in terms:
        op, rhs = ("~", "1") if term.op == INTERCEPT else (term.op, term.rhs)
        ends = (term.effect, term.cause) if term.is_path else (term.lhs, term.rhs or term.lhs)
        row, column = place[ends[0]], place[ends[1]]
        kind = _kind(term, roles)
        yield Parameter(kind, term.lhs, op, rhs, row, column, term.value, term.prior, term.equal)
    for item in roles.items:
        for number, cut in enumerate(cuts.get(item, ()), start=1):
            value = cut if number in (1, len(cuts[item])) else None
            yield Parameter(Kind.THRESHOLD, item, "|", f"t{number}", place[item], number, value)


def _kind(term: Term, roles: Roles) -> Kind:
    if term.op != COVARIES:
        return {LOADS: Kind.LOADING, REGRESSED: Kind.REGRESSION, INTERCEPT: Kind.INTERCEPT}[term.op]
    ends = {term.lhs, term.rhs}
    if ends & roles.endogenous:
        return Kind.RESIDUAL_COV
    return Kind.FACTOR_COV if ends <= set(roles.factors) else Kind.COVARIATE_COV


def _tied(terms: list[Term]) -> list[Term]:
    """Give terms that are equal one value or prior, and in `equal` the name of the first."""
    first_with: dict[str, int] = {}
    for at, term in enumerate(terms):
        mirrored = f"{term.rhs}~~{term.lhs}" if term.op == COVARIES else ""
        for name in filter(None, (term.label, term.name, mirrored)):
            first_with.setdefault(name, at)
    groups = {at: [at] for at in range(len(terms))}
    for at, term in enumerate(terms):
        if term.equal and term.equal not in first_with:
            hint = suggestion(term.equal, first_with)
            raise term.error(f"The model has no parameter called {term.equal}. {hint}")
        for name in filter(None, (term.label, term.equal)):
            joined = sorted({*groups[at], *groups[first_with[name]]})
            groups |= dict.fromkeys(joined, joined)
    return [_as_one_of(term, [terms[each] for each in groups[at]]) for at, term in enumerate(terms)]


def _as_one_of(term: Term, group: list[Term]) -> Term:
    first = group[0]
    if len(group) == 1:
        return replace(term, equal="") if term.equal else term
    if _sort(term) != _sort(first):
        raise term.error(
            f"{term.name} and {first.name} cannot be held equal: one is {_sort(term)} and the "
            f"other {_sort(first)}. Give them different labels."
        )
    values = {each.value for each in group} - {None}
    priors = {each.prior for each in group} - {None}
    if len(values) + len(priors) > 1:
        raise group[-1].error(
            f"{group[-1].name} is held equal to {first.name}, but they are given different values "
            "or priors. Keep one of these."
        )
    if values:  # as in lavaan, whatever equals a fixed parameter is fixed too
        return replace(term, value=values.pop(), sign=0, equal="")
    return replace(term, prior=next(iter(priors), None), equal=first.name)


def _sort(term: Term) -> str:
    if term.op == COVARIES:
        return "a variance" if term.lhs == term.rhs else "a covariance"
    return "a path" if term.is_path else "an intercept"
