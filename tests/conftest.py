import os
import subprocess
import sys
import threading

import pytest
from hypothesis import settings

import semlab
from semlab.data.examples import EXAMPLES
from semlab.sampler.kernels.compiling import is_cached
from semlab.sampler.kernels.sweep import advance, advance_plain

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for the workers, which fill the cores already


def pytest_configure(config):
    """Compile both samplers side by side, once, before the workers would each do so."""
    if not hasattr(config, "workerinput") and not all(map(is_cached, (advance, advance_plain))):
        imports = "from semlab.sampler.preparation import fill_cache, prepare"
        calls = ["fill_cache()", "prepare(plain=True).result()"]
        commands = [[sys.executable, "-c", f"{imports}; {call}"] for call in calls]
        for process in [subprocess.Popen(each, cwd=config.rootpath) for each in commands]:
            process.wait()


@pytest.fixture
def scores():
    return semlab.example_data("holzinger_swineford")


@pytest.fixture
def model():
    return semlab.Model(EXAMPLES["holzinger_swineford"].syntax)


def _fitted(residuals):
    model = semlab.Model(EXAMPLES["holzinger_swineford"].syntax, residuals=residuals)
    return semlab.fit(model, semlab.example_data("holzinger_swineford"), seed=1)


@pytest.fixture(scope="session")
def fitted():
    return _fitted("diagonal")


@pytest.fixture(scope="session")
def lasso_fitted():
    return _fitted("lasso")


@pytest.fixture
def new_threads():
    """Lists the sampler threads that have started since the test began and are still alive."""
    before = set(threading.enumerate())
    return lambda: [t for t in set(threading.enumerate()) - before if t.name.startswith("semlab")]
