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
_RESERVED = ("chain", "draw", ".", "..")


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
    groups, options = {"posterior": _renamed(posterior, slashes=not _is_legacy())}, {}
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
    """A file for `arviz.from_netcdf`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "draws.nc"
        container(_renamed(posterior, slashes=True)).to_netcdf(str(path), engine="h5netcdf")
        return path.read_bytes()


def _renamed(posterior: Mapping[str, np.ndarray], slashes: bool) -> dict[str, np.ndarray]:
    """With "∕" for the "/" that no file or DataTree allows, and "_" after a name that is taken."""
    renamed, taken = {}, {*posterior, *_RESERVED}
    for name, draws in posterior.items():
        new = name.replace("/", "∕") if slashes else name
        while new in _RESERVED or (new != name and new in taken):
            new += "_"
        taken.add(new)
        renamed[new] = draws
    return renamed
