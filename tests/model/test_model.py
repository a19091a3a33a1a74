import numpy as np
import param
import pytest

import semlab
from semlab.model.problem import pose


def test_model_and_priors_are_param_objects_that_can_be_watched(model):
    seen = []
    model.param.watch(lambda event: seen.append(event.new), "residuals")
    model.residuals = "lasso"
    assert seen == ["lasso"]
    assert isinstance(model.priors, param.Parameterized)


def test_models_do_not_share_their_default_priors(model):
    model.priors.loading_var = np.float32(1)
    assert semlab.Model("f =~ a").priors.loading_var == 0.75


def test_a_refused_change_keeps_the_model(model):
    before = repr(model)
    with pytest.raises(semlab.SemlabError):
        model.syntax = "f =~"
    with pytest.raises(semlab.SemlabError):
        model.priors.param.update(loading_var=-1)
    assert repr(model) == before


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: semlab.Priors(loading_var=0), "loading_var must be a number above 0"),
        (lambda: semlab.Priors(loading_mean=np.inf), "loading_mean must be a number"),
        (lambda: semlab.Priors(lasso_rate=None), "lasso_rate must be"),
        (lambda: semlab.Priors(loadings_var=1), r"Did you mean loading_var\?"),
        (lambda: semlab.Model("f =~ a", residuals="full"), '"diagonal" or "lasso"'),
        (lambda: semlab.Model("f =~ a", priors={}), r"semlab\.Priors"),
        (lambda: semlab.Model(3), "syntax must be text"),
    ],
)
def test_bad_options_are_named(make, message):
    with pytest.raises(semlab.SemlabError, match=message):
        make()


@pytest.mark.parametrize(("residuals", "expected"), [("diagonal", (0.5, 5)), ("lasso", (6, 10))])
def test_the_factors_default_prior_follows_the_model(model, scores, residuals, expected):
    model.residuals = residuals
    priors = pose(model, scores).priors
    assert (priors["factor_scale"], priors["factor_df"]) == expected


def test_an_improper_inverse_wishart_is_refused(model, scores):
    model.priors.factor_df = 2
    with pytest.raises(semlab.SemlabError, match="factor_df must be above 2"):
        pose(model, scores)
