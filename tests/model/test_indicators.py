import numpy as np
import pandas as pd
import pytest

import semlab
from semlab import limits

PATTERN = np.kron(np.eye(2), np.ones((3, 1)))
PAPER = PATTERN * np.array([0, 1, 1, 0, 1, 1])[:, None]  # its markers are fixed, so 0
SYNTAX = "f1 =~ V1 + V2 + V3\nf2 =~ V4 + V5 + V6"


@pytest.mark.parametrize("matrix", [PATTERN, PAPER, PAPER.astype(bool).tolist()])
def test_both_conventions_give_one_model(matrix):
    model = semlab.Model.from_indicators(matrix, residuals="lasso")
    assert (model.syntax, model.residuals) == (SYNTAX, "lasso")


def test_a_marker_is_an_item_of_its_factor_alone():
    crossed = PATTERN.copy()
    crossed[1, 1] = 1
    assert semlab.Model.from_indicators(crossed).syntax.endswith("f2 =~ V4 + V2 + V5 + V6")


def test_names_come_from_the_frame_the_file_or_the_arguments(tmp_path):
    frame = pd.DataFrame(PAPER.astype(int), ["a b", *"cdefg"], ["p", "q"])
    frame.to_csv(tmp_path / "named.csv")
    np.savetxt(tmp_path / "plain.txt", PAPER, fmt="%d")
    expected = "p =~ `a b` + c + d\nq =~ e + f + g"
    assert semlab.Model.from_indicators(frame).syntax == expected
    assert semlab.Model.from_indicators(tmp_path / "named.csv").syntax == expected
    names = {"items": frame.index, "factors": frame.columns}
    assert semlab.Model.from_indicators(tmp_path / "plain.txt", **names).syntax == expected


def test_markers_that_are_not_plain_must_be_named():
    with pytest.raises(semlab.SemlabError, match=r"2 rows of zeros \(V3 and V6\).*markers"):
        semlab.Model.from_indicators(PAPER[::-1])
    model = semlab.Model.from_indicators(PAPER[::-1], markers=["V6", "V3"])
    assert model.syntax == "f1 =~ V6 + V4 + V5\nf2 =~ V3 + V1 + V2"


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (2 * PATTERN, {}, "Row 1, column 1"),
        (PATTERN * [1, 0], {}, "Column 2"),
        ([[1, 0], [1]], {}, "a row for each item"),
        (PATTERN, {"items": "a b"}, "6 different names"),
    ],
)
def test_refusals(matrix, options, message):
    with pytest.raises(semlab.SemlabError, match=message):
        semlab.Model.from_indicators(matrix, **options)


def test_limits_on_a_model(model):
    with pytest.raises(semlab.SemlabError, match="at most 200,000"):
        semlab.Model("#" * (limits.TEXT_CHARACTERS + 1))
    with pytest.raises(semlab.SemlabError, match="at most 200,000"):
        semlab.complexity(model, "#" * (limits.TEXT_CHARACTERS + 1))
    with pytest.raises(semlab.SemlabError, match="at most 1,000"):
        semlab.Model("f =~ " + " + ".join(f"x{at}" for at in range(5000)))
