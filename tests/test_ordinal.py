import numpy as np
import pandas as pd
import pytest
from scipy import stats

import semlab
from semlab.model.problem import pose
from semlab.results.answers import replicated_scores, score_moments

SHORT = {"draws": 300, "warmup": 200, "chains": 2, "seed": 1}
SYNTAX = "f =~ a + b + c + d + e"
LOADINGS = [0.8, 0.7, -0.6, 0.7, 0.6]
CUTS = {"a": [-1, -0.3, 0.4, 1.2], "b": [-0.5, 0.5], "c": [0.4], "d": [-1.5, -1, 0, 0.6, 1]}


def simulated(rows=600, shared=0.0):
    """Five, three, two and six categories, and a continuous item, with gaps."""
    rng = np.random.default_rng(1)
    cov = np.outer(LOADINGS, LOADINGS)
    cov[1, 3] = cov[3, 1] = cov[1, 3] + shared
    np.fill_diagonal(cov, 1)
    data = pd.DataFrame(rng.multivariate_normal(np.zeros(5), cov, rows), columns=[*"abcde"])
    data = data.assign(**{item: np.digitize(data[item], cuts) + 1 for item, cuts in CUTS.items()})
    return data.mask(rng.random(data.shape) < 0.05)


@pytest.fixture(scope="module")
def ordinal_fit():
    return semlab.fit(semlab.Model(SYNTAX, ordered=list(CUTS)), simulated(), **SHORT)


@pytest.mark.parametrize("scale", ["marker", "standardized"])
def test_a_mix_of_items_recovers_the_true_loadings_and_thresholds(scale):
    fit = semlab.fit(semlab.Model(SYNTAX, ordered=list(CUTS), scale=scale), simulated(2000), seed=1)
    truth = {f"f=~{item}": loading for item, loading in zip("abcde", LOADINGS, strict=True)}
    summary = fit.summary(standardized=scale == "marker").loc[list(truth)]
    assert fit.converged
    assert ((summary["mean"] - pd.Series(truth)).abs() < 3 * summary.sd).all()
    for item, cuts in CUTS.items():
        found = [fit.draws(f"{item}|t{n + 1}", standardized=True).mean() for n in range(len(cuts))]
        assert found == pytest.approx(cuts, abs=0.12)


def test_outer_thresholds_are_fixed_at_the_normal_quantiles(ordinal_fit):
    free = [name for name in ordinal_fit.summary().index if "|" in name]
    assert free == ["a|t2", "a|t3", "d|t2", "d|t3", "d|t4"]
    lowest = stats.norm.ppf((simulated().a.dropna() == 1).mean())
    np.testing.assert_allclose(ordinal_fit.draws("a | t1"), lowest)
    assert (ordinal_fit.draws("c~~c") == 1).all()


def test_any_ordered_codes_give_the_same_draws(ordinal_fit):
    data = simulated()
    words = ["never", "unused", "sometimes", "always"]
    data = data.assign(
        a=data.a.map({1: 0, 2: 1, 3: 2, 4: 4, 5: 5}),
        b=pd.Categorical(
            data.b.map({1: "never", 2: "sometimes", 3: "always"}), words, ordered=True
        ),
        c=(data.c == 2).astype("boolean").mask(data.c.isna()),
        d=10 * data.d - 0.5,
    )
    fit = semlab.fit(semlab.Model(SYNTAX, ordered=("a", "c", "d")), data, **SHORT)
    np.testing.assert_array_equal(fit.draws("f=~d"), ordinal_fit.draws("f=~d"))
    notes = " ".join(fit.notes)
    assert "Nobody answered 3 to a" in notes
    assert "Nobody answered unused to b" in notes
    assert "ordered categoricals: b" in notes


@pytest.mark.parametrize(
    ("syntax", "ordered", "change", "message"),
    [
        (SYNTAX, "a", {"a": 2}, "a has only one category"),
        (SYNTAX, "a", {"a": ["low", "high"] * 300}, "no order of its own"),
        (SYNTAX, "a", {"a": pd.Categorical(["low", "high"] * 300)}, "no order of its own"),
        (SYNTAX, True, {}, "e has 5.. different values"),
        (SYNTAX, ["aa"], {}, "no such column. Did you mean a"),
        (SYNTAX, ["f"], {}, "f is a factor"),
        ("e ~ a", ["a"], {}, "a only predicts"),
        (f"{SYNTAX}\nc ~~ c", ["c"], {}, "c is binary"),
        (f"{SYNTAX}\na ~ 0*1\nf ~ 1", ["a"], {}, "intercept of a cannot be fixed"),
        ("f =~ a + b + e\ng =~ c", ["c"], {}, "g has only one item"),
    ],
)
def test_what_cannot_be_ordinal_is_refused(syntax, ordered, change, message):
    with pytest.raises(semlab.SemlabError, match=message):
        semlab.start(semlab.Model(syntax, ordered=ordered), simulated().assign(**change))


def test_a_stray_code_that_would_set_the_scale_is_noted():
    data = simulated()
    data.loc[5, "a"] = -99
    (note,) = pose(semlab.Model(SYNTAX, ordered="a"), data).data.ordinal["a"].notes
    assert note.startswith("a has only 1 answer of -99")


def test_proposals_are_tuned_in_warm_up_only():
    model = semlab.Model(SYNTAX, ordered=list(CUTS))
    runs = [
        semlab.start(model, simulated(), sampler="gibbs-mh", **SHORT | {"draws": draws})
        for draws in (1, 300)
    ]
    fits = [run.wait() for run in runs]
    first, second = (run._runner._chains._chains[0].state.moves.step for run in runs)
    np.testing.assert_array_equal(first, second)
    assert list(fits[1].acceptance) == ["factor scores", "thresholds of a", "thresholds of d"]
    assert all(0.15 < rate < 0.55 for rate in fits[1].acceptance.values())


def test_the_checks_pass_a_right_model_and_find_a_planted_pair(ordinal_fit):
    assert 0.1 < ordinal_fit.ppp < 0.9
    assert not ordinal_fit.pair_checks().flagged.any()
    wrong = semlab.fit(ordinal_fit.model, simulated(1500, shared=0.3), **SHORT)
    assert wrong.ppp < 0.01
    pairs = wrong.pair_checks()
    assert pairs.flagged.any()
    cured = semlab.Model(f"{SYNTAX}\nb ~~ d", ordered=list(CUTS))
    assert semlab.fit(cured, simulated(1500, shared=0.3), **SHORT).ppp > 0.1


def test_the_scores_implied_moments_are_those_of_replicated_answers():
    problem = pose(semlab.Model(SYNTAX, ordered=list(CUTS)), simulated(200_000).dropna())
    thresholds = problem.table.matrices(np.zeros(len(problem.table.free))).thresholds
    for at, cuts in enumerate(CUTS.values()):
        thresholds[at, 1 : 1 + len(cuts)] = cuts
    mean, cov = np.linspace(-0.4, 0.4, 5), 1.4 * np.outer(LOADINGS, LOADINGS) + 0.15 * np.eye(5)
    replica = replicated_scores(problem.data, mean, cov, thresholds, np.random.default_rng(2))
    means, covariances = score_moments(problem.data, mean, cov, thresholds)
    np.testing.assert_allclose(means, replica.mean(axis=0), atol=0.01)
    np.testing.assert_allclose(covariances, np.cov(replica.T), atol=0.01)
