from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from lavaan_cases import FITTED

from semlab.data.examples import EXAMPLES
from semlab.model.model import read_table
from semlab.plots.diagram.arrows import LABEL
from semlab.plots.diagram.svg import Diagram

BIG_FIVE = EXAMPLES["bfi"].syntax
MODELS = {name: example.syntax for name, example in EXAMPLES.items()} | FITTED
MODELS["25 items, structural"] = (
    f"{BIG_FIVE}\nneuro ~ age + gender\nextra ~ neuro + agree\nopen ~ extra + consc + age\n"
    "extra =~ N4 + O4\nN1 ~~ N2\nA1 ~~ O2"
)


@pytest.mark.parametrize("name", MODELS)
def test_nothing_overlaps_and_every_path_has_its_estimate(name):
    diagram = Diagram(read_table(MODELS[name]))
    boxes = [((n.x, n.y), (n.half_width, n.half_height)) for n in diagram.nodes.values()]
    boxes += [(arrow.label, LABEL / 2) for arrow in diagram.arrows]
    assert all(centre is not None for centre, _ in boxes)
    for (one, reach), (other, more) in combinations(boxes, 2):
        assert (np.abs(np.subtract(one, other)) >= np.add(reach, more) - 1e-9).any()
    for arrow in diagram.arrows:
        ends = arrow.parameter.lhs, arrow.parameter.rhs
        crossed = [n for n, node in diagram.nodes.items() if node.covers(arrow.points).any()]
        assert set(crossed) <= set(ends), arrow.parameter.name


def test_the_svg_is_well_formed_and_names_stay_text():
    svg = Diagram(read_table("f =~ a + `<b>&` + c")).svg(lambda parameter: (-0.5, 0.1))
    texts = [each.text for each in ElementTree.fromstring(svg).findall(".//{*}text")]
    assert texts == ["f", "a", "<b>&", "c", *["−0.50"] * 7]
