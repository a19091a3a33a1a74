import numpy as np
import pandas as pd
import pytest

import semlab


@pytest.mark.parametrize("ordered", [[], ["a", "b", "c"]])
def test_scores_are_calibrated_against_the_true_factors(ordered):
    rng = np.random.default_rng(1)
    f = rng.normal(size=1500)
    g = 0.5 * f + rng.normal(size=len(f))
    values = np.column_stack([f, f, -f, g, g, g]) + 0.7 * rng.normal(size=(len(f), 6))
    data = pd.DataFrame(
        values, columns=[*"abcdeh"], index=[f"p{n}" for n in rng.permutation(len(f))]
    )
    data[ordered] = np.digitize(data[ordered], [-1, 0, 0.5])
    data = data.mask(rng.random(data.shape) < 0.2)
    data.iloc[7] = np.nan
    model = semlab.Model("f =~ NA*a + b + c\nf ~~ 1*f\ng =~ d + e + h\ng ~ f", ordered=ordered)
    fit = semlab.fit(model, data, seed=1)
    before = fit.draws("g~f")
    scores = fit.scores()

    assert list(scores.columns) == ["f", "f_sd", "g", "g_sd"]
    assert scores.index.equals(data.index)
    for name, truth in [("f", f), ("g", g)]:
        errors = (truth - scores[name]) / scores[f"{name}_sd"]
        assert errors.std() == pytest.approx(1, abs=0.06)
        assert np.corrcoef(truth, scores[name])[0, 1] > 0.8
    assert scores.f_sd.iloc[7] == pytest.approx(1)
    np.testing.assert_array_equal(fit.draws("g~f"), before)
    pd.testing.assert_frame_equal(semlab.fit(model, data, seed=1).scores(), scores)


def test_a_single_indicator_is_its_factor(scores):
    found = semlab.fit(semlab.Model("f =~ x1 + x2 + x3\ng =~ x4"), scores, seed=1).scores()
    np.testing.assert_allclose(found.g, scores.x4 - scores.x4.mean(), atol=0.02)


def test_a_model_without_factors_has_no_scores(scores):
    with pytest.raises(semlab.SemlabError, match="no factors"):
        semlab.fit(semlab.Model("x1 ~ x2"), scores, draws=10).scores()
