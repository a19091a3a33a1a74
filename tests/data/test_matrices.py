import io

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import semlab

R = np.array([[1, 0.5, 0.4, -0.35], [0.5, 1, 0.3, 0.42], [0.4, 0.3, 1, 0.1], [-0.35, 0.42, 0.1, 1]])
LOWER = "1\n.5 1\n.4 .3 1\n-.35 .42 .1 1\n"
NAMED = "a 1.00\nb .50 1.00\nc .40 .30 1.00\nd -.35 .42 .10 1.00\n"
SDS = np.array([1, 2, 3, 0.5])


def read(text, **options):
    return semlab.read_data(io.StringIO(text), **{"n": 200} | options)


@pytest.mark.parametrize(
    "text",
    [
        NAMED,
        "a b c d\n" + LOWER,
        "Table 2. Correlations\n\n  a b c d\n" + NAMED + "Note. N = 200\n",
        ",a,b,c,d\na,1,,,\nb,.5,1,,\nc,.4,.3,1,\nd,-.35,.42,.1,1\n",
        ";a;b;c;d\na;1;0,5;0,4;-0,35\nb;;1;0,3;0,42\nc;;;1;0,1\nd;;;;1\n",
        '"","a","b","c","d"\na,1,.5,.4,-.35\nb,.5,1,.3,.42\nc,.4,.3,1,.1\nd,-.35,.42,.1,1\n',
        "Variable 1 2 3 4\n1. a —\n2. b .50** —\n3. c .40* .30 —\n4. d −.35** .42** .10 —\n",
        "Variable,1,2,3\n1. a,,,\n2. b,.50,,\n3. c,.40,.30,\n4. d,-.35,.42,.10\n",
        "a (.81)\nb .50 (.77)\nc .40 .30 (.90)\nd -.35 .42 .10 (.85)\n",
        "a b c\nb .50\nc .40 .30\nd -.35 .42 .10\n",
    ],
)
def test_correlations_as_they_are_printed(text):
    matrix = read(text)
    assert list(matrix.columns) == list(matrix.index) == list("abcd")
    np.testing.assert_allclose(matrix, R)
    with pytest.raises(semlab.SemlabError, match="option n"):
        read(text, n=None)


def test_a_diagonal_below_1_is_never_taken_for_variances_in_silence():
    body = "b .50\nc .35 .42\nd .30 .32 .45\n"
    assert list(read("a b c\n" + body).columns) == list("abcd")
    assert "read as a variance" in read(body).attrs["notes"][0]
    alphas = read("a .85\nb .5 .78\nc .4 .3 .91\nSD 1 2 3\n")
    assert list(np.diagonal(alphas)) == [1, 4, 9]


def test_a_triangle_without_names_even_if_wrapped():
    assert list(read(LOWER).columns) == ["V1", "V2", "V3", "V4"]
    np.testing.assert_allclose(read("1 .5 1 .4\n.3 1 -.35 .42\n.1 1", names="a b c d"), R)


@pytest.mark.parametrize(
    "text",
    [
        "Variable M (SD) 1 2 3\n1. a 5 (1)\n2. b 6 (2) .5\n[.4, .6]\n3. c 7 (3) .4 .3\n4. d 8 (.5) "
        "-.35 .42 .1\n",
        NAMED + "Mean 5 6 7 8\nSD 1 2 3 .5\n",
        NAMED + "Average 5 6 7 8\nStd. Deviation 1 2 3 .5\nN 9 9 9 9\n",
        "Variable\tM\tSD\t1\t2\t3\t4\n1. a\t5\t1\t—\n2. b\t6\t2\t.5\t—\n3. c\t7\t3\t.4\t.3\t—\n"
        "4. d\t8\t.5\t-.35\t.42\t.1\t—\n",
    ],
)
def test_means_and_sds_in_rows_or_columns(text):
    matrix = read(text)
    np.testing.assert_allclose(matrix, R * np.outer(SDS, SDS))
    assert matrix.attrs["means"] == {"a": 5, "b": 6, "c": 7, "d": 8}


@pytest.mark.parametrize("name", ["N", "M", "SD"])
@pytest.mark.parametrize(
    "text",
    [
        NAMED,
        NAMED + "Mean 0 0 0 0\n",
        "a 1 .5 .4 -.35\nb 1 .3 .42\nc 1 .1\nd 1\n",
        "a 1 .5 .4 -.35\nb .5 1 .3 .42\nc .4 .3 1 .1\nd -.35 .42 .1 1\n",
    ],
)
def test_a_variable_may_be_called_like_a_statistic(text, name):
    for old in "cd":
        matrix = read(text.replace(f"\n{old} ", f"\n{name} "))
        assert "".join(matrix.columns) == "abcd".replace(old, name)
        np.testing.assert_allclose(matrix, R)


FULL = ",a,b,c,d\na,1,.5,.4,-.35\nb,.5,1,.3,.42\nc,.4,.3,1,.1\nd,-.35,.42,.1,1\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FULL + "Keskiarvo,5,6,7,8\nHajonta,1,2,3,.5\n", "option n"),
        (FULL.replace(",a,b,c,d\n", ",a,b,c,d\nKeskiarvo,5,6,7,8\n"), "option n"),
        (FULL.replace("c,.4,.3", "c,.4,.8"), "option n.*b with c is 0.3 on one side.*0.8"),
        ("2.5,.5,.4\n.5,1.7,.3\n.4,.8,3\n", "option n.*variable 2 with variable 3"),
    ],
)
def test_what_looks_like_a_matrix_is_never_fitted_as_people(text, message):
    with pytest.raises(semlab.SemlabError, match=message):
        read(text, n=None)


def test_a_dataframe_that_holds_a_matrix_asks_for_n():
    frame = pd.read_csv(io.StringIO(FULL + "Mean,5,6,7,8\nSD,1,2,3,.5\nN,9,9,9,9\n"))
    with pytest.raises(semlab.SemlabError, match="option n"):
        semlab.fit(semlab.Model("f =~ a + b + c + d"), frame)


def test_spss_and_sas_say_what_each_row_holds(tmp_path):
    rows = [["MEAN", "", 5, 6, 7, 8], ["STDDEV", "", *SDS], ["N", "", 90, 90, 88, 90]]
    rows += [["CORR", name, *row] for name, row in zip("abcd", R, strict=True)]
    spss = pd.DataFrame(rows, columns=["ROWTYPE_", "VARNAME_", *"abcd"])
    sas = spss.rename(columns={"ROWTYPE_": "_TYPE_", "VARNAME_": "_NAME_"}).replace("STDDEV", "STD")
    pyreadstat.write_sav(spss, tmp_path / "a.sav")
    sas.to_csv(tmp_path / "a.csv", index=False)
    for name in ("a.sav", "a.csv"):
        matrix = semlab.read_data(tmp_path / name)
        np.testing.assert_allclose(matrix, R * np.outer(SDS, SDS))
        assert (matrix.attrs["n"], matrix.attrs["means"]["d"]) == (88, 8)
        assert "an n of 88 to 90" in matrix.attrs["notes"][0]
        assert semlab.read_data(tmp_path / name, n=90).attrs["n"] == 90
    with pytest.raises(semlab.SemlabError, match="several groups"):
        read(pd.concat([spss, spss]).to_csv(index=False))


def test_a_plain_matrix_in_a_stata_file(tmp_path):
    pyreadstat.write_dta(pd.DataFrame(R, columns=list("abcd")), tmp_path / "a.dta")
    with pytest.raises(semlab.SemlabError, match="option n"):
        semlab.read_data(tmp_path / "a.dta")
    np.testing.assert_allclose(semlab.read_data(tmp_path / "a.dta", n=50), R)


def test_a_matrix_gives_the_posterior_of_its_rows(model, scores, fitted):
    cov = scores[[f"x{at}" for at in range(1, 10)]].cov()
    fit = semlab.fit(model, cov, n=301, seed=2)
    ours, theirs = fit.summary(), fitted.summary()
    assert list(ours.index) == [name for name in theirs.index if not name.endswith("~1")]
    theirs = theirs.loc[ours.index]
    errors = np.hypot(ours.sd / ours.ess_bulk**0.5, theirs.sd / theirs.ess_bulk**0.5)
    assert (abs(ours["mean"] - theirs["mean"]) < 4 * errors).all()
    np.testing.assert_allclose(ours.sd, theirs.sd, rtol=0.12)
    assert "covariance matrix of 301 rows" in fit.notes[0]
    with pytest.raises(semlab.SemlabError, match="matrix, not rows"):
        fit.scores()
    with pytest.raises(semlab.SemlabError, match="option n"):
        semlab.fit(semlab.Model("f =~ x1 + x2 + x3"), cov)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (NAMED.replace(".42", "42"), {}, "missing decimal point"),
        (NAMED.replace(".42", ".99"), {}, "not positive definite"),
        (NAMED.replace(" .10", ""), {}, "neither a square nor a triangle"),
        (NAMED.replace(".30", ".3O"), {}, r'Line 3 has "\.3O"'),
        ("1 .5 .2\n.4 1 .3\n.2 .3 1", {}, "not symmetric"),
        (NAMED + "SD 1 2 3\n", {}, "as many sds"),
        (NAMED, {"ordered": True}, "each person's answers"),
        (NAMED, {"syntax": "f =~ a + b + c + d; a ~ 0*1; f ~ 1"}, "without means"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(semlab.SemlabError, match=message):
        semlab.fit(semlab.Model(**{"syntax": "f =~ a + b + c + d"} | options), read(text))
