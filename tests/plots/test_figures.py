import holoviews as hv
import pytest

import semlab
from semlab import plots


def test_the_forest_plot_shows_the_summary(fitted):
    figure = plots.forest(
        fitted, parameters=["visual =~ x1", "x2~~x2"], standardized=True, prob=0.8
    )
    shown = figure.Points.I.data.set_index("parameter")
    expected = fitted.summary(standardized=True, prob=0.8).loc[["x2~~x2", "visual=~x1"]]
    assert shown.equals(expected)
    assert "80% HPD" in hv.render(figure).xaxis.axis_label


def test_the_forest_plot_refuses_a_fixed_parameter(fitted):
    with pytest.raises(semlab.SemlabError, match="visual=~x1 is not estimated"):
        plots.forest(fitted, parameters=["visual=~x1"])


def test_the_heat_map_shows_misfit(fitted):
    figure = plots.residual_map(fitted)
    cells = figure.Rectangles.I.data.set_index(["first", "second"]).value
    assert len(cells) == 36
    assert cells["x1", "x9"] == fitted.misfit().loc["x1", "x9"]
    assert hv.render(figure).title.text.startswith("Observed minus implied")


def test_the_heat_map_frames_the_pairs_that_the_lasso_flags(lasso_fitted):
    framed = plots.residual_map(lasso_fitted).Flagged.I.data
    pairs = lasso_fitted.residual_pairs()
    assert len(framed) > 0
    assert list(framed["first"] + "~~" + framed["second"]) == list(pairs.index[pairs.flagged])


def test_the_ppp_is_the_share_of_points_above_the_diagonal(lasso_fitted):
    figure = plots.ppp_scatter(lasso_fitted)
    above, below = len(figure.Points.I), len(figure.Points.II)
    assert above / (above + below) == lasso_fitted.ppp
    assert hv.render(figure).title.text == f"PPP = {lasso_fitted.ppp:.3f}"
