"""Everything that semlab asks of ArviZ, alike for ArviZ 0.23 (Python 3.11) and 1.x (3.12+).

ArviZ takes seconds to import, so it is imported on first use. Draws are arrays (chain, draw).
"""

import functools
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

_ROWS = "observed rows"  # no parameter is called that unless it is quoted


@functools.cache
def load() -> Any:
    """Import ArviZ, without the notice about its next version that 0.23 prints once a day."""
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
    import arviz

    return arviz


def _is_legacy() -> bool:
    return load().__version__.startswith("0.")


def container(posterior: Mapping[str, np.ndarray], casewise: np.ndarray | None = None) -> Any:
    """An InferenceData (ArviZ 0.23) or a DataTree (1.x), with the rows' log-likelihood if given."""
    groups, options = {"posterior": dict(posterior)}, {}
    if casewise is not None:
        groups["log_likelihood"], options["dims"] = {_ROWS: casewise}, {_ROWS: ["row"]}
    if _is_legacy():
        return load().from_dict(**groups, **options)
    return load().from_dict(groups, **options)


def psis_loo(casewise: np.ndarray, efficiency: float) -> tuple[np.ndarray, np.ndarray]:
    """Each row's leave-one-out log density and Pareto k. The caller warns of a large k."""
    warnings.filterwarnings("ignore", "Estimated shape parameter of Pareto", module="arviz")
    with np.errstate(all="ignore"):
        data = container({"total": casewise.sum(axis=2)}, casewise)
        found = load().loo(data, pointwise=True, reff=efficiency)
    return np.asarray(found.loo_i if _is_legacy() else found.elpd_i), np.asarray(found.pareto_k)


def netcdf(posterior: Mapping[str, np.ndarray]) -> bytes:
    """A file for `arviz.from_netcdf`. No name in it can hold "/", so that becomes "∕"."""
    renamed = {name.replace("/", "∕"): draws for name, draws in posterior.items()}
    renamed = {name + "_" * (name in ("chain", "draw")): draws for name, draws in renamed.items()}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "draws.nc"
        container(renamed).to_netcdf(str(path), engine="h5netcdf")
        return path.read_bytes()
