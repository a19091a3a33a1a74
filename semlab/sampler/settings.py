"""How many chains to run, and for how long."""

import secrets
from dataclasses import dataclass
from numbers import Real
from typing import Any

from semlab.errors import SemlabError
from semlab.model.problem import Problem
from semlab.sampler.kernels.state import Method
from semlab.wording import listing

_MOST_CHAINS = 64
_SWEEPS_PER_ESS = 1000  # the default cap; plain Gibbs usually needs under a tenth of this
SAMPLERS = {"auto": Method.AUTO, "gibbs": Method.GIBBS, "gibbs-mh": Method.GIBBS_MH}
_LEAST_WARMUP = {Method.AUTO: 500, Method.GIBBS: 1000, Method.GIBBS_MH: 1000}


@dataclass(frozen=True)
class Settings:
    """Checked settings of one run. Lengths count sweeps of each chain."""

    chains: int
    draws: int | None  # None: until converged
    warmup: int | None  # None: chosen by `warmup_at`
    ess: int
    last_sweep: int
    seed: int
    method: Method

    @property
    def least_warmup(self) -> int:
        return _LEAST_WARMUP[self.method] if self.warmup is None else self.warmup

    @property
    def given(self) -> dict[str, Any]:
        """The arguments of `checked_settings` that give these."""
        sampler = next(name for name, method in SAMPLERS.items() if method == self.method)
        given: dict[str, Any] = {
            "chains": self.chains,
            "ess": self.ess,
            "seed": self.seed,
            "sampler": sampler,
        }
        lengths = {"draws": self.draws, "warmup": self.warmup}
        given |= {name: length for name, length in lengths.items() if length is not None}
        capped = checked_settings(**given).last_sweep != self.last_sweep
        return given | ({"max_sweeps": self.last_sweep} if capped else {})

    def check_suits(self, problem: Problem) -> None:
        if problem.exact and self.method != Method.AUTO:
            raise SemlabError(
                f"The residual variance of {listing(problem.exact)} is zero, as it is by default "
                "for a factor's only indicator. Gibbs steps cannot move such an equation, so this "
                'model needs sampler="auto".',
                items=problem.exact,
            )

    def warmup_at(self, sweeps: int) -> int:
        """How many sweeps to discard from chains of this length.

        Chains that need long to converge also needed long to forget their start, so an
        open-ended run discards its first fifth.
        """
        fixed = self.draws is not None or self.warmup is not None
        return self.least_warmup if fixed else max(self.least_warmup, sweeps // 5)


def checked_settings(
    *,
    chains: int = 4,
    draws: int | None = None,
    warmup: int | None = None,
    ess: int = 400,
    max_sweeps: int | None = None,
    sampler: str = "auto",
    seed: int | None = None,
) -> Settings:
    if not isinstance(sampler, str) or sampler not in SAMPLERS:
        raise SemlabError(f'sampler must be "auto", "gibbs" or "gibbs-mh", not {sampler!r}.')
    chains, ess = whole("chains", chains, 1), whole("ess", ess, 1)
    if chains > _MOST_CHAINS:
        raise SemlabError(f"chains must be at most {_MOST_CHAINS}, not {chains}.")
    warmup = None if warmup is None else whole("warmup", warmup, 0)
    least = _LEAST_WARMUP[SAMPLERS[sampler]] if warmup is None else warmup
    if draws is not None:
        if max_sweeps is not None:
            raise SemlabError("Give draws (a fixed length) or max_sweeps (a cap), not both.")
        draws = whole("draws", draws, 1)
        last_sweep = least + draws
    elif max_sweeps is not None:
        last_sweep = whole("max_sweeps", max_sweeps, 1)
        if last_sweep <= least:
            raise SemlabError(f"max_sweeps must be above the warm-up of {least:,} sweeps.")
    else:
        last_sweep = (warmup or 0) + _SWEEPS_PER_ESS * max(ess, 400)
    seed = secrets.randbits(32) if seed is None else whole("seed", seed, 0)
    return Settings(chains, draws, warmup, ess, last_sweep, seed, SAMPLERS[sampler])


def whole(name: str, value: Any, least: int) -> int:
    number = isinstance(value, Real) and not isinstance(value, bool)
    if not number or value % 1 != 0 or value < least:
        raise SemlabError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
