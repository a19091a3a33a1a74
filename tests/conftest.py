import threading

import pytest
from hypothesis import settings

import semlab
from semlab.data.examples import EXAMPLES

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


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
