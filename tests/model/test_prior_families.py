import copy

import pytest

from semlab import Model, Priors, SemlabError
from semlab.model.model import copy_of

PAPERS_ONLY = {"factor_df": 5, "factor_scale": 1, "residual_shape": 1.0, "residual_rate": 0.5}
PAPERS_ONLY["conjugate"] = True


def test_the_default_is_symmetric_and_shared_fields_keep_it():
    assert Priors().family == Model().priors.family == "symmetric"
    unset = {"conjugate": False, "factor_df": None}
    assert Priors(loading_var=2, intercept_mean=1, lasso_rate=1, **unset).family == "symmetric"


@pytest.mark.parametrize(("name", "value"), PAPERS_ONLY.items())
def test_a_field_of_the_papers_selects_them_with_their_defaults(name, value):
    called, assigned = Priors(**{name: value}), copy_of(Model("f =~ a + b")).priors
    setattr(assigned, name, value)
    for priors in (called, assigned, copy.deepcopy(called)):
        assert (priors.family, priors.loading_var, getattr(priors, name)) == ("papers", 4, value)
    assert Model().priors.family == "symmetric"


def test_a_stated_loading_variance_outlives_the_choice_of_family():
    priors = Priors(loading_var=Priors().loading_var)
    priors.residual_rate *= 2
    assert repr(priors) == "Priors(family='papers', loading_var=0.75, residual_rate=0.2)"


@pytest.mark.parametrize(("name", "value"), PAPERS_ONLY.items())
def test_a_field_of_the_papers_is_refused_beside_the_symmetric_family(name, value):
    message = f'Only family="papers" has {name}, which cannot be set beside family="symmetric"'
    for arguments in ({"family": "symmetric", name: value}, {name: value, "family": "symmetric"}):
        with pytest.raises(SemlabError, match=message):
            Priors(**arguments)
    priors = Priors(family="symmetric")
    with pytest.raises(SemlabError, match=message):
        setattr(priors, name, value)
    assert repr(priors) == "Priors()"


def test_fields_of_both_families_cannot_be_mixed():
    with pytest.raises(SemlabError, match=r'"symmetric" has sd_scale.*beside family="papers"'):
        Priors(family="papers", sd_scale=1)
    with pytest.raises(SemlabError, match=r'"papers" has residual_rate.*beside sd_scale'):
        Priors(sd_scale=1, residual_rate=1)
    with pytest.raises(SemlabError, match='family must be "symmetric" or "papers"'):
        Priors(family="flat")
