"""The rows' steps on their own, compiled only when factor scores are asked for."""

from numpy.random import Generator

from semlab.sampler.kernels.compiling import kernel
from semlab.sampler.kernels.missing import draw_missing_values
from semlab.sampler.kernels.ordinal import draw_underlying, expect_underlying
from semlab.sampler.kernels.state import Observations, State, Work


@kernel
def fill_rows(state: State, data: Observations, work: Work, passes: int, rng: Generator) -> None:
    """Draw the missing and underlying values this many times, given `state.joint`."""
    for _ in range(passes):
        draw_missing_values(state, data, work, rng)
        for item in range(len(data.counts)):
            if data.counts[item, 0] > 0:
                sd = expect_underlying(state, item, work.column)
                draw_underlying(state, data, item, work.column, sd, rng)
