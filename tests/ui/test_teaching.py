"""The Priors, Fit, Study and Learn tabs, without a browser."""

import re
from pathlib import Path

import numpy as np
import pytest

import semlab
from semlab import plots, study
from semlab.model.problem import pose
from semlab.ui.lessons import expressions, facts
from semlab.ui.lessons.conditionals import Walk
from semlab.ui.lessons.lesson import FOLDER_VARIABLE, lessons
from semlab.ui.tabs import rendered

MANUAL = (Path(__file__).parents[2] / "docs" / "lessons.md").read_text(encoding="utf-8")


def test_a_prior_is_drawn_as_it_is_set(visitor):
    visitor.type('f =~ x1 + x2 + x3 + prior("normal(0, 0.1)")*x9')
    shown = visitor.press("Priors", "set", column="loading_var", fields={"slider": "-2"})
    assert visitor.sampling.fit.model.priors.loading_var == 0.01
    assert re.search(r"positive sum; 95% from about −0\.1\d* to 0\.2\d*", shown)
    assert "<title>f=~x2</title>" in shown  # its posterior
    visitor.press("Priors", "set", column="own_sd", fields={"typed": "0.5"})
    assert "normal(0, 0.43)" in visitor.workspace.draft.syntax
    assert "must be a number above 0" in visitor.press(
        "Priors", "set", column="loading_var", fields={"typed": "0"}
    )
    assert re.search(
        r"put (4[89]|5[012])% of their weight below zero",
        visitor.press("Priors", "view", value="What they imply"),
    )
    assert "move" in visitor.press("Priors", "view", value="Sensitivity")


def test_the_priors_tab_follows_the_family(visitor):
    visitor.type("i =~ 1*x1 + 1*x2 + 1*x3; f =~ x4 + x5 + x6")
    shown = visitor.press("Priors", "set", column="sd_scale", fields={"typed": "1"})
    assert "Sds of factors with fixed loadings" in shown and "Inverse" not in shown
    shown = visitor.press("Priors", "family", column="papers")
    assert "Inverse gamma" in shown and "Half-normal" not in shown
    visitor.press("Priors", "set", column="loading_var", fields={"typed": "1"})
    visitor.press("Priors", "reset")
    assert repr(visitor.sampling.fit.model.priors) == "Priors(family='papers')"
    visitor.press("Priors", "family", column="symmetric")
    assert repr(visitor.sampling.fit.model.priors) == "Priors()"


def test_fits_are_pinned_and_compared_unless_their_data_differ(visitor):
    visitor.sampling.run()
    visitor.settle()
    visitor.press("Fit", "pin", fields={"name": "simple"})
    visitor.do("free", cells=[[8, 0]])
    assert "“This fit” predicts new people better than “simple”" in visitor.press("Fit", "none")
    visitor.type("f =~ x1 + x2 + x3")
    visitor.settle()
    shown = visitor.press("Fit", "pin", fields={"name": ""})
    assert "was not pinned" in shown and "only one of them has x4" in shown
    assert "No degrees of freedom" in shown
    assert list(visitor.bench.tabs["Fit"].pinned) == ["simple"]


def test_the_study_tab_shows_the_truth_and_the_librarys_design(visitor):
    visitor.type("f =~ x1 + x2 + x3")
    visitor.workspace.write_theory("f=~x2 > f=~x3")
    visitor.press("Study", "value", column="f=~x2", fields={"typed": "1.2"})
    visitor.press("Study", "choose", fields={"sizes": "60, 120", "replications": "2"})
    assert "4 of 4 studies" in visitor.press("Study", "start")
    population = study.Population(visitor.workspace.draft.model(), {"f=~x2": 1.2})
    expected = study.design(
        population, [60, 120], 2, theories={"Theory 1": "f=~x2 > f=~x3"}, seed=1
    )
    assert visitor.bench.tabs["Study"].design.replications.equals(expected.replications)

    visitor.press("Study", "simulate")
    visitor.bench.show_tab("Estimates")
    visitor.settle()
    assert visitor.bench.tabs["Estimates"].table.value.set_index("parameter").truth["f=~x2"] == 1.2
    assert "cannot be negative" in visitor.press(
        "Study", "value", column="x1~~x1", fields={"typed": "-1"}
    )


def test_a_design_can_be_stopped(visitor):
    tab = visitor.bench.tabs["Study"]
    visitor.bench.show_tab("Study")
    tab.form.message = {"action": "start"}
    assert "Stopped after" in visitor.press("Study", "stop")


@pytest.mark.parametrize(
    "figure", [plots.autocorrelation, plots.ranks, plots.pairs, plots.prior_posterior]
)
def test_figures_of_chains_have_a_panel_for_each_parameter(fitted, figure):
    names = ["visual=~x2", "x1~~x1", "speed~~visual"]
    assert len(figure(fitted, names)) == 3 and len(figure(fitted)) >= 4
    assert len(rendered(lambda: figure(fitted, names)).children) == 3


def test_autocorrelations_are_those_of_the_draws(fitted):
    draws = fitted.draws("visual=~x2")[0]
    curve = plots.autocorrelation(fitted, "visual=~x2").values()[0].values()[0]
    assert curve["height"][1] == pytest.approx(np.corrcoef(draws[1:], draws[:-1])[0, 1], abs=0.01)


def test_one_conditional_moves_one_kind_of_unknown_and_together_they_find_the_posterior(scores):
    model = semlab.Model("f =~ x4 + x5 + x6")
    walk = Walk(pose(model, scores.head(60)), seed=1)
    walk.advance(1000)
    path = np.array(walk.path)
    np.testing.assert_array_equal(np.diff(path[:6], axis=0) != 0, np.eye(5))
    expected = (
        semlab.fit(model, scores.head(60), seed=1)
        .summary()
        .loc[["x5~1", "f=~x5", "f~~f", "x5~~x5"]]
    )
    assert (abs(path[200:, 1:].mean(axis=0) - expected["mean"]) < expected.sd).all()


def test_the_manuals_lesson_works_from_a_teachers_folder(visitor, tmp_path, monkeypatch):
    text = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]
    (tmp_path / "7_speed.toml").write_text(text, encoding="utf-8")
    (tmp_path / "typo.toml").write_text(text.replace("converged", "convergd"), encoding="utf-8")
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    assert "Did you mean converged" in lessons()["typo"].fault
    visitor.bench.follow_link({"lesson": [b"speed"]})
    for cell, words in [([8, 1], "wrong column"), ([8, 0], "Its loading is 0.")]:
        visitor.do("free", cells=[cell])
        visitor.settle()
        assert words in visitor.bench.coach.form.content


def test_links(visitor):
    visitor.sampling.refit = False
    visitor.bench.follow_link({"example": [b"political_democracy"]})
    assert visitor.workspace.draft.dataset.example == "political_democracy"
    visitor.bench.follow_link({"lesson": [b"../../prior"]})
    assert "no lesson called" in visitor.bench.desk.error


@pytest.mark.parametrize("text", ["().__class__", "[x for x in tab]", "9 ** 9", "lambda: 1", "a b"])
def test_a_condition_is_not_python(text):
    with pytest.raises(semlab.SemlabError):
        expressions.holds(text, {}.get)


def test_the_manual_lists_every_fact():
    assert set(re.findall(r"`(\w+)[`(]", MANUAL[MANUAL.index("| Facts") :])) == facts.NAMES
