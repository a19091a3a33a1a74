import numpy as np
import pandas as pd
import pytest

import semlab


@pytest.fixture(scope="module")
def case():
    rng = np.random.default_rng(3)
    truth = 0.8 * rng.normal(size=(1500, 1)) + 0.6 * rng.normal(size=(1500, 4))
    whole = pd.DataFrame(truth, columns=list("abcd"), index=np.arange(1500) + 7)
    whole["a"] = 10 * whole.a + 50
    whole["d"] = pd.cut(whole.d, [-9, -0.5, 0.5, 9], labels=["low", "mid", "high"])
    data = whole.copy()
    data.iloc[:300, 0] = data.iloc[300:600, 3] = data.iloc[-1] = np.nan
    return whole, data, semlab.fit(semlab.Model("f =~ a + b + c + d"), data, seed=1, ess=100)


def test_observed_values_stay_and_gaps_get_honest_predictions(case):
    whole, data, fit = case
    filled = fit.imputed()
    assert filled.index.equals(data.index) and filled.notna().all(axis=None)
    assert filled.a.iloc[300:-1].equals(data.a.iloc[300:-1]) and not filled.a_sd.iloc[300:-1].any()
    z = ((whole.a - filled.a) / filled.a_sd).iloc[:300]
    assert abs(z.mean()) < 0.2 and z.std() == pytest.approx(1, abs=0.13)
    assert filled.a_sd.iloc[0] == pytest.approx(6.9, abs=0.6)  # √(36 + 64 × var(f | the rest))
    assert filled.a_sd.iloc[-1] == pytest.approx(10, abs=0.6)  # a row with no values is anyone


def test_an_ordinal_gap_gets_its_likeliest_answer(case):
    whole, data, fit = case
    filled = fit.imputed()
    assert filled.d.iloc[:300].equals(data.d.iloc[:300])
    right = (filled.d == whole.d).iloc[300:600].mean()
    assert right == pytest.approx(filled.d_probability.iloc[300:600].mean(), abs=0.09)
    assert right > 0.5
