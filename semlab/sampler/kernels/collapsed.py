"""The posterior with the factor scores integrated out, and its gradient.

The items are N(m, Σ), where (m, Σ) are their part of (Tα, TΩT') and T = (I − A)⁻¹. Products with T
are made path by path, in causal order or against it.
"""

import math

import numpy as np

from semlab.sampler.kernels.bounded import log_binary_prior
from semlab.sampler.kernels.coefficients import conjugate_terms
from semlab.sampler.kernels.compiling import ZERO, step
from semlab.sampler.kernels.covariances import log_block_prior
from semlab.sampler.kernels.lanes import LANES, load, repeated, signs, store, summed
from semlab.sampler.kernels.linalg import gather, scatter
from semlab.sampler.kernels.padded import (
    add_row,
    clear_rows,
    copy_rows,
    dot_rows,
    invert,
    sandwich,
)
from semlab.sampler.kernels.position import pull_back, unpack
from semlab.sampler.kernels.reading import common_variance
from semlab.sampler.kernels.state import Hamiltonian, Observations, State, Work
from semlab.sampler.kernels.structure import Structure
from semlab.sampler.kernels.symmetric import add_symmetric_derivatives, log_symmetric_prior
from semlab.sampler.kernels.warping import log_stretch, warp_products

# What `work.squares` and `work.vectors` hold here. Rows that run over the items end in zeros.
_IMPLIED, _INVERSE, _BY_COV, _ROOM, _BY_EQUATION, _REACH, _SLOPES = range(7)
_MEANS, _BY_MEAN, _SHAPES, _RATES, _ITEM_MEANS, _OFF = range(6)
# And `flow.held`: the state at the start of a path, and the ridge's Ψ + wC, Ψ and Ψ⁻¹.
OLD_COV, OLD_PRECISION, OLD_EQUATIONS, PSI_PLUS_COMMON, PSI, PSI_INVERSE = range(6)


@step
def implied_moments(state: State, model: Structure, work: Work, entries: np.ndarray) -> None:
    """Find each variable's mean, its residual's effect on each item, and its covariance with it.

    The covariances come first in `work.squares`, and count only these `entries` of Ω.
    """
    size, p, equations = len(state.cov), model.p, state.equations
    implied, reach, means = work.squares[_IMPLIED], work.squares[_REACH], work.vectors[_MEANS]
    clear_rows(reach, ZERO, size, p)
    clear_rows(implied, ZERO, size, p)
    for k in range(size):
        means[k] = equations[k, 0]
    for k in range(p):
        reach[k, k] = 1.0
    for at in range(len(model.paths) - 1, -1, -1):
        effect, cause = model.paths[at].effect, model.paths[at].cause
        add_row(reach, cause, equations[effect, 1 + cause], reach, effect, p)
    for entry in entries:
        add_row(implied, entry.row, state.cov[entry.row, entry.column], reach, entry.column, p)
    for path in model.paths:
        weight = equations[path.effect, 1 + path.cause]
        means[path.effect] += weight * means[path.cause]
        add_row(implied, path.effect, weight, implied, path.cause, p)


@step
def collapse_joint(state: State, model: Structure, work: Work) -> None:
    """Make K that of (1, y) alone, so that the rows' steps ignore the factor scores."""
    means, joint, p = work.vectors[_MEANS], state.joint, model.p
    implied_moments(state, model, work, model.entries)
    inverse = work.squares[_IMPLIED]
    invert(inverse, p)
    for j in range(p):
        joint[1 + j, 0] = 0.0
        for k in range(len(state.cov)):
            joint[1 + j, 1 + k] = inverse[j, k] if k < p else 0.0
            joint[1 + j, 0] -= inverse[j, k] * means[k] if k < p else 0.0


@step
def log_density(
    state: State,
    data: Observations,
    model: Structure,
    work: Work,
    flow: Hamiltonian,
    position: np.ndarray,
    gradient: np.ndarray,
) -> float:
    """Move the state to `position`, fill in the gradient, and return the log density or NaN."""
    p, size, equations, vectors = model.p, len(state.cov), state.equations, work.vectors
    implied, slopes, reach = work.squares[_IMPLIED], work.squares[_SLOPES], work.squares[_REACH]
    by_equation, by_cov = work.squares[_BY_EQUATION], work.squares[_BY_COV]
    means, by_mean = vectors[_MEANS], vectors[_BY_MEAN]
    unpack(state, model, flow, position)
    beyond_lasso = model.entries[len(model.lasso_items) ** 2 :]
    implied_moments(state, model, work, beyond_lasso if flow.ridge else model.entries)
    if flow.ridge:
        _compensate(work, flow, p)

    clear_rows(slopes, ZERO, size, p)
    for j in range(size):
        by_mean[j] = 0.0
    if len(flow.warps):
        warp_products(flow, p)
    total, by_warp = 0.0, gradient[len(gradient) - len(flow.warps) :]
    whole = flow.warped if len(flow.warps) else flow.gram
    for group in range(max(len(flow.patterns), 1)):
        products = flow.patterns[group] if len(flow.patterns) else whole
        total += _likelihood(work, flow, products, group, p, by_warp)
    total += log_stretch(state, data, flow, by_warp)
    shapes, rates = vectors[_SHAPES], vectors[_RATES]
    conjugate_terms(state, model, shapes, rates)
    if flow.ridge:
        total += _ridge(state, model, work, flow)

    # Back along the paths, to the derivatives by B and Ω
    for at in range(len(model.paths) - 1, -1, -1):
        effect, cause = model.paths[at].effect, model.paths[at].cause
        weight, slope = equations[effect, 1 + cause], dot_rows(slopes, effect, implied, cause, p)
        by_equation[effect, 1 + cause] = slope + by_mean[effect] * means[cause]
        by_mean[cause] += weight * by_mean[effect]
        add_row(slopes, cause, weight, slopes, effect, p)
    for entry in beyond_lasso:
        by_cov[entry.row, entry.column] = 0.5 * dot_rows(slopes, entry.row, reach, entry.column, p)
    for k in range(size):
        by_equation[k, 0] = by_mean[k]
        if shapes[k] > 0.0:
            by_cov[k, k] += (rates[k] / state.cov[k, k] - shapes[k]) / state.cov[k, k]

    total += _block_priors(state, model, work)
    if len(model.factors) > 0:
        total += log_symmetric_prior(state, model, work)
        add_symmetric_derivatives(state, model, work, by_equation, by_cov)
    return total + pull_back(state, model, flow, by_equation, by_cov, work, gradient)


@step
def _likelihood(
    work: Work, flow: Hamiltonian, products: np.ndarray, group: int, p: int, by_warp: np.ndarray
) -> float:
    """−½(n log|Σ| + tr Σ⁻¹S) of one group's rows and items, where S is their scatter about m.

    Adds its derivative by m, and twice that by Σ.
    """
    inverse, spread, slopes = work.squares[_INVERSE], work.squares[_BY_COV], work.squares[_SLOPES]
    vectors, means, seen, n = work.vectors, work.vectors[_MEANS], flow.seen[group], products[0, 0]
    implied = work.squares[_IMPLIED]
    for k in range(0, p, LANES):
        for j in range(p):
            both_seen = repeated(seen[j]) * load(flow.seen, group, k)
            store(inverse, j, k, both_seen * load(implied, j, k))
    for j in range(p if len(flow.patterns) else 0):  # a gap stands apart, and is then dropped
        inverse[j, j] += 1.0 - seen[j]
    total = -0.5 * n * invert(inverse, p)
    for j in range(p if len(flow.patterns) else 0):
        inverse[j, j] *= seen[j]

    for k in range(len(seen)):
        vectors[_ITEM_MEANS, k] = means[k] if k < p else 0.0
        vectors[_OFF, k] = products[0, 1 + k] - n * means[k] if k < p else 0.0
    trace = repeated(0.0)
    for k in range(0, p, LANES):
        items, off = load(flow.seen, group, k), load(vectors, _OFF, k)
        for j in range(p):
            lanes = items * load(products, 1 + j, 1 + k) - repeated(means[j]) * off
            lanes = lanes - repeated(products[0, 1 + j]) * load(vectors, _ITEM_MEANS, k)
            trace = trace + lanes * load(inverse, j, k)
            store(spread, j, k, lanes)
    for j in range(p):
        vectors[_BY_MEAN, j] += dot_rows(inverse, j, vectors, _OFF + ZERO, p)
    for j in range(len(flow.warps)):
        item, hat, slope = flow.warps[j].variable, 1 + p + j, 0.0
        for k in range(p):
            slope -= inverse[item, k] * (products[1 + k, hat] - means[k] * products[0, hat])
        by_warp[j] = slope
    sandwich(inverse, spread, work.squares[_ROOM], p)
    for k in range(0, p, LANES):
        for j in range(p):
            lanes = load(spread, j, k) - repeated(n) * load(inverse, j, k)
            store(slopes, j, k, load(slopes, j, k) + lanes)
    return total - 0.5 * summed(trace)


@step
def _compensate(work: Work, flow: Hamiltonian, p: int) -> None:
    """Find Ψ from the common part C, and add the two to give Σ.

    Ψ + wC is constant along a path, and w is `flow.compensation`. This shear has the Jacobian 1.
    """
    implied, psi, share = work.squares[_IMPLIED], flow.held[PSI], repeated(flow.compensation)
    for j in range(p):
        for k in range(0, p, LANES):
            common = load(implied, j, k)
            lanes = load(flow.held[PSI_PLUS_COMMON], j, k) - share * common
            store(psi, j, k, lanes)
            store(implied, j, k, common + lanes)


@step
def _ridge(state: State, model: Structure, work: Work, flow: Hamiltonian) -> float:
    """The log prior of the Ψ that `_compensate` found, with λ integrated out.

    Turns twice the likelihood's derivative by Σ into twice the posterior's by the common part.
    Only Ψ's diagonal goes into the state, until a path is accepted.
    The prior is stated for Ψ⁻¹, which gives the Jacobian |Ψ|^−(p + 1).
    """
    p, cov, slopes = model.p, state.cov, work.squares[_SLOPES]
    precision, by_prior = work.squares[_INVERSE], work.squares[_BY_COV]
    shapes, rates = work.vectors[_SHAPES], work.vectors[_RATES]
    copy_rows(flow.held[PSI], precision, p)
    log_determinant, sizes = invert(precision, p), repeated(0.0)
    for j in range(p):
        for k in range(0, p, LANES):
            lanes = load(precision, j, k)
            sizes = sizes + signs(lanes) * lanes
            store(by_prior, j, k, signs(lanes))
        cov[j, j] = flow.held[PSI, j, j]
    copy_rows(precision, flow.held[PSI_INVERSE], p)
    shape, rate = model.lasso_shape + 0.5 * p * (p + 1), model.lasso_rate + 0.5 * summed(sizes)
    sandwich(precision, by_prior, work.squares[_ROOM], p)
    jacobian, penalty = repeated(2.0 * (p + 1)), repeated(shape / rate)
    share = repeated(flow.compensation)
    for j in range(p):
        for k in range(0, p, LANES):
            through_psi = jacobian * load(precision, j, k) - penalty * load(by_prior, j, k)
            by_sigma = load(slopes, j, k)
            store(slopes, j, k, by_sigma + share * (through_psi - by_sigma))
        if shapes[j] > 0.0:
            by_variance = (rates[j] / cov[j, j] - shapes[j]) / cov[j, j]
            slopes[j, j] -= 2.0 * flow.compensation * by_variance
    return -shape * math.log(rate) - (p + 1) * log_determinant


@step
def _block_priors(state: State, model: Structure, work: Work) -> float:
    """The priors that are stated for whole blocks of Ω. Adds their derivatives, and updates Ω⁻¹."""
    inverse, by_cov, by_equation = (
        work.squares[_INVERSE],
        work.squares[_BY_COV],
        work.squares[_BY_EQUATION],
    )
    equations, cov, total = state.equations, state.cov, 0.0
    for each in model.covariances:
        if each.block < 0:
            state.precision[each.row, each.row] = 1.0 / cov[each.row, each.row]
    for block in model.blocks:
        members, size = model.members[block.first : block.last], block.last - block.first
        gather(cov, members, inverse)
        log_determinant = invert(inverse, size)
        scatter(inverse, members, state.precision)
        if block.df == 0.0:
            power = block.lkj_shape - 1.0  # of the correlation matrix's determinant
            total += power * log_determinant  # NaN unless it is positive definite
            for a in range(size if power > 0.0 else 0):
                own = members[a]
                total -= power * math.log(cov[own, own])
                by_cov[own, own] -= power / cov[own, own]
                for b in range(size):
                    by_cov[own, members[b]] += power * inverse[a, b]
            continue
        total += log_block_prior(block, inverse, log_determinant)
        for a in range(size):
            for b in range(a + 1):
                slope = -0.5 * (block.df + size + 1) * inverse[a, b]
                for c in range(size):
                    weight = block.df / inverse[c, c] if block.correlations else block.scale
                    slope += 0.5 * weight * inverse[c, a] * inverse[c, b]
                by_cov[members[b], members[a]] += slope
                by_cov[members[a], members[b]] += slope if a != b else 0.0
    if not model.standardized:
        return total
    for item in range(model.p):
        if model.variables[item].binary:
            common = common_variance(equations, cov, model.p, item)
            weight = (model.variables[item].free_paths + 2) / (1.0 + common)
            for a in range(model.p, len(cov)):
                for b in range(model.p, len(cov)):
                    by_equation[item, 1 + a] -= weight * cov[a, b] * equations[item, 1 + b]
                    by_cov[a, b] -= 0.5 * weight * equations[item, 1 + a] * equations[item, 1 + b]
    return total + log_binary_prior(equations, cov, model)
