import pytest

import semlab
from semlab.data.examples import EXAMPLES
from semlab.model.model import table_of
from semlab.theories.space import Space


@pytest.fixture(scope="session")
def peeters():
    """Two factors, with anchors x3 and x8, and four rows with both loadings free."""
    syntax = "visual =~ x3 + a*x1 + b*x2 + c*x7 + x9\nspeed =~ x8 + d*x1 + x2 + x7 + x9"
    return semlab.Model(syntax, scale="standardized")


@pytest.fixture(scope="session")
def space(peeters):
    return Space.of(table_of(peeters), standardized=True)


@pytest.fixture(scope="session")
def peeters_fitted(peeters):
    return semlab.fit(peeters, semlab.example_data("holzinger_swineford"), seed=1)


@pytest.fixture(scope="session")
def leadership():
    example = EXAMPLES["leadership_simulated"]
    return semlab.Model(example.syntax, scale=example.scale), dict(example.theories)
