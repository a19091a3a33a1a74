"""The posterior with the factor scores integrated out, and its gradient.

The items are N(m, Σ), where (m, Σ) are their part of (Tα, TΩT') and T = (I − A)⁻¹. Products with T
are made path by path, in causal order or against it.
"""

import math

import numpy as np

from semlab.sampler.kernels.bounded import log_binary_prior
from semlab.sampler.kernels.coefficients import conjugate_terms
from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.covariances import log_block_prior
from semlab.sampler.kernels.linalg import copy_square, gather, invert, sandwich, scatter
from semlab.sampler.kernels.position import pull_back, unpack
from semlab.sampler.kernels.reading import common_variance
from semlab.sampler.kernels.state import Hamiltonian, Observations, State, Work
from semlab.sampler.kernels.structure import Structure
from semlab.sampler.kernels.warping import log_stretch, warped_products


@step
def implied_moments(state: State, model: Structure, means: np.ndarray, cov: np.ndarray) -> None:
    """The means and covariance matrix of all variables."""
    size, equations = len(state.cov), state.equations
    copy_square(state.cov, cov, size)
    for k in range(size):
        means[k] = equations[k, 0]
    for path in model.paths:
        effect, cause, weight = path.effect, path.cause, equations[path.effect, 1 + path.cause]
        means[effect] += weight * means[cause]
        for j in range(size):
            cov[effect, j] += weight * cov[cause, j]
    for path in model.paths:
        effect, cause, weight = path.effect, path.cause, equations[path.effect, 1 + path.cause]
        for j in range(size):
            cov[j, effect] += weight * cov[j, cause]


@step
def collapse_joint(state: State, model: Structure, work: Work) -> None:
    """Make K that of (1, y) alone, so that the rows' steps ignore the factor scores."""
    means, inverse, joint, p = work.vectors[0], work.squares[0], state.joint, model.p
    implied_moments(state, model, means, inverse)
    invert(inverse, p)
    for j in range(p):
        joint[1 + j, 0] = 0.0
        for k in range(len(joint) - 1):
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
    p, size, equations = model.p, len(state.cov), state.equations
    implied, inverse, by_cov, room = (
        work.squares[0],
        work.squares[1],
        work.squares[2],
        work.squares[3],
    )
    by_equation, means, by_mean = work.squares[4], work.vectors[0], work.vectors[1]
    unpack(state, model, flow, position)
    implied_moments(state, model, means, implied)
    by_threshold = gradient[len(gradient) - len(flow.base) :]
    total = log_stretch(state, data, flow, by_threshold)

    # The likelihood: −½(n log|Σ| + tr Σ⁻¹S), where S is the scatter about m.
    copy_square(flow.held[1] if flow.ridge else implied, inverse, p)
    total -= 0.0 if flow.ridge else 0.5 * data.n * invert(inverse, p)
    warped_products(state, flow, room)
    for j in range(p):
        by_mean[j] = 0.0
        for k in range(p):
            off = room[0, 1 + k] - data.n * means[k]
            by_cov[j, k] = room[1 + j, 1 + k] - means[j] * off - means[k] * room[0, 1 + j]
            total -= 0.5 * inverse[j, k] * by_cov[j, k]
            by_mean[j] += inverse[j, k] * off
    for j in range(len(flow.base)):
        item, hat = flow.thresholds[j, 0], 1 + p + j
        for k in range(p):
            with_hat = flow.warped[1 + k, hat] - means[k] * flow.warped[0, hat]
            by_threshold[j] -= inverse[item, k] * with_hat

    # by_cov ← the derivative by Σ, or on the ridge by the part of Σ that is not Ψ
    shapes, rates = work.vectors[2], work.vectors[3]
    conjugate_terms(state, model, shapes, rates)
    if flow.ridge:
        total += _ridge(state, model, work, flow)
    else:
        sandwich(inverse, by_cov, room, p)
        for j in range(p):
            for k in range(p):
                by_cov[j, k] = 0.5 * (by_cov[j, k] - data.n * inverse[j, k])

    # Back along the paths, to the derivatives by B and Ω
    for j in range(size):
        by_mean[j] = by_mean[j] if j < p else 0.0
        for k in range(p if j < p else 0, size):
            by_cov[j, k] = 0.0
    for at in range(len(model.paths) - 1, -1, -1):
        effect, cause = model.paths[at].effect, model.paths[at].cause
        weight, slope = equations[effect, 1 + cause], by_mean[effect] * means[cause]
        by_mean[cause] += weight * by_mean[effect]
        for k in range(p):
            slope += 2.0 * by_cov[effect, k] * implied[cause, k]
            by_cov[cause, k] += weight * by_cov[effect, k]
        by_equation[effect, 1 + cause] = slope
    for at in range(len(model.paths) - 1, -1, -1):
        effect, cause = model.paths[at].effect, model.paths[at].cause
        weight = equations[effect, 1 + cause]
        for j in range(size):
            by_cov[j, cause] += weight * by_cov[j, effect]
    for k in range(size):
        by_equation[k, 0] = by_mean[k]
        if shapes[k] > 0.0:
            by_cov[k, k] += (rates[k] / state.cov[k, k] - shapes[k]) / state.cov[k, k]

    total += _block_priors(state, model, work)
    return total + pull_back(state, model, position, by_equation, by_cov, gradient)


@step
def _ridge(state: State, model: Structure, work: Work, flow: Hamiltonian) -> float:
    """Set Ψ to the held Σ less the common part. Returns its log prior, with λ integrated out.

    The prior is stated for Ψ⁻¹, which gives the Jacobian |Ψ|^−(p + 1).
    """
    p, cov, precision = model.p, state.cov, state.precision
    implied, by_cov, shapes, rates = (
        work.squares[0],
        work.squares[2],
        work.vectors[2],
        work.vectors[3],
    )
    for j in range(p):
        for k in range(j + 1):
            cov[j, k] += flow.held[0, j, k] - implied[j, k]
            precision[j, k] = precision[k, j] = cov[k, j] = cov[j, k]
    log_determinant = invert(precision, p)
    shape, rate = model.lasso_shape + 0.5 * p * (p + 1), model.lasso_rate
    for j in range(p):
        for k in range(p):
            rate += 0.5 * abs(precision[j, k])
            by_cov[j, k] = math.copysign(1.0, precision[j, k])
    sandwich(precision, by_cov, work.squares[3], p)
    for j in range(p):
        for k in range(p):
            by_cov[j, k] = (p + 1) * precision[j, k] - 0.5 * shape / rate * by_cov[j, k]
        by_cov[j, j] -= (rates[j] / cov[j, j] - shapes[j]) / cov[j, j]
    return -shape * math.log(rate) - (p + 1) * log_determinant


@step
def _block_priors(state: State, model: Structure, work: Work) -> float:
    """The priors that are stated for whole blocks of Ω. Adds their derivatives, and updates Ω⁻¹."""
    inverse, by_cov, by_equation = work.squares[1], work.squares[2], work.squares[4]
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
            total += 0.0 * log_determinant  # NaN unless it is positive definite
            continue
        total += log_block_prior(block, inverse, log_determinant)
        for a in range(size):
            weight = block.df / inverse[a, a] if block.correlations else block.scale
            for b in range(size):
                by_cov[members[a], members[b]] -= 0.5 * (block.df + size + 1) * inverse[a, b]
                for c in range(size):
                    by_cov[members[b], members[c]] += 0.5 * weight * inverse[a, b] * inverse[a, c]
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
