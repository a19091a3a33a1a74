"""The scale of a factor whose marker is only a way of reporting; see model/rescaling.py.

The Gibbs steps draw all of its loadings, the marker's too, and so let its scale wander. That is
parameter expansion (Liu & Wu 1999): no step depends on the scale, so the posterior is kept, and a
weak marker's loading can pass through zero. Between sweeps one strong loading is held at 1.
"""

from semlab.sampler.kernels.bounded import set_coefficient
from semlab.sampler.kernels.compiling import step
from semlab.sampler.kernels.state import State, Work
from semlab.sampler.kernels.structure import Structure


@step
def restore_scales(state: State, model: Structure, work: Work) -> None:
    """Multiply each such factor by what brings its held loading back to 1."""
    size, scales, changed = len(state.cov), work.vectors[0], False
    for v in range(size):
        scales[v] = 1.0
    for factors in model.factor_sets:
        if factors.held >= 0:
            indicator = model.slots[model.coefficients[factors.held].first].row
            scale = state.coefficients[factors.held] * scales[indicator]
            changed = changed or scale != 1.0
            for factor in model.members[factors.first : factors.last]:
                scales[factor] = scale
    if not changed:
        return

    for at in range(len(model.coefficients)):
        slot = model.slots[model.coefficients[at].first]
        ratio = scales[slot.row] / scales[slot.column - 1] if slot.column > 0 else scales[slot.row]
        if ratio != 1.0:
            set_coefficient(state, model, at, state.coefficients[at] * ratio)
    for factors in model.factor_sets:
        if factors.held >= 0:
            set_coefficient(state, model, factors.held, 1.0)  # but for rounding, it is already
    for factor in range(model.p, size):
        scale = scales[factor]
        for v in range(size):
            state.cov[factor, v] *= scale
            state.cov[v, factor] *= scale
            state.precision[factor, v] /= scale
            state.precision[v, factor] /= scale
        for i in range(state.values.shape[1]):
            state.values[1 + factor, i] *= scale
