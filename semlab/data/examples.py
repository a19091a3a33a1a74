"""The data sets that ship with semlab, each with its source and a model to start from."""

from dataclasses import dataclass
from importlib import resources

import pandas as pd

from semlab.errors import SemlabError
from semlab.wording import suggestion


@dataclass(frozen=True)
class Example:
    title: str
    description: str
    source: str
    syntax: str
    file: str
    scale: str = "marker"
    theories: tuple[tuple[str, str], ...] = ()
    ordered: tuple[str, ...] = ()


_HOLZINGER_SWINEFORD = "Holzinger & Swineford (1939), as distributed with the R package lavaan."
_BFI_SOURCE = (
    "Revelle, Wilt & Rosenthal (2010), SAPA project, as distributed with the R package psych under "
    "the GNU General Public License, version 2 or later."
)
_BIG_FIVE = (
    "# Each factor's first item is its marker: a strong one, not reverse-keyed.\n"
    "agree =~ A3 + A1 + A2 + A4 + A5\n"
    "consc =~ C2 + C1 + C3 + C4 + C5\n"
    "extra =~ E4 + E1 + E2 + E3 + E5\n"
    "neuro =~ N1 + N2 + N3 + N4 + N5\n"
    "open =~ O3 + O1 + O2 + O4 + O5"
)
_AGREED = "visual=~x1 > abs(speed=~x1)\nvisual=~x2 > abs(speed=~x2)\nspeed=~x7 > abs(visual=~x7)"

EXAMPLES = {
    "holzinger_swineford": Example(
        title="Holzinger-Swineford",
        description=(
            "Nine ability tests taken by 301 pupils at two schools: x1 to x3 are visual, "
            "x4 to x6 are verbal, and x7 to x9 are tests of speed."
        ),
        source=_HOLZINGER_SWINEFORD,
        syntax="visual =~ x1 + x2 + x3\ntextual =~ x4 + x5 + x6\nspeed =~ x7 + x8 + x9",
        file="holzinger_swineford",
    ),
    "bfi": Example(
        title="Big Five (bfi)",
        description=(
            "25 personality items answered by 2,800 people on a six-point scale, treated here as "
            "continuous. Some answers are missing, and reverse-keyed items load negatively."
        ),
        source=_BFI_SOURCE,
        syntax=_BIG_FIVE,
        file="bfi",
    ),
    "bfi_ordinal": Example(
        title="Big Five, ordinal",
        description=(
            "25 personality items answered by 2,800 people, treated as the six ordered categories "
            "that they are. Some answers are missing, and reverse-keyed items load negatively."
        ),
        source=_BFI_SOURCE,
        syntax=_BIG_FIVE,
        file="bfi",
        ordered=tuple(f"{trait}{number}" for trait in "ACENO" for number in range(1, 6)),
    ),
    "political_democracy": Example(
        title="Political Democracy",
        description=(
            "75 countries: three measures of industrialization in 1960 (x1 to x3), and four "
            "ratings of democracy in 1960 (y1 to y4) that were repeated in 1965 (y5 to y8)."
        ),
        source="Bollen (1989), as distributed with the R package lavaan.",
        syntax=(
            "ind60 =~ x1 + x2 + x3\n"
            "dem60 =~ y1 + y2 + y3 + y4\n"
            "dem65 =~ y5 + y6 + y7 + y8\n"
            "dem60 ~ a*ind60\n"
            "dem65 ~ ind60 + b*dem60\n"
            "y1 ~~ y5; y2 ~~ y4 + y6; y3 ~~ y7; y4 ~~ y8; y6 ~~ y8\n"
            "indirect := a*b"
        ),
        file="political_democracy",
    ),
    "visual_or_speed": Example(
        title="Is x9 visual or speed?",
        description=(
            "Six of the Holzinger-Swineford tests, with all cross-loadings free but the anchors'. "
            "Two theories disagree on which factor x9 mainly measures."
        ),
        source=_HOLZINGER_SWINEFORD,
        syntax="visual =~ x3 + x1 + x2 + x7 + x9\nspeed =~ x8 + x1 + x2 + x7 + x9",
        file="holzinger_swineford",
        scale="standardized",
        theories=(
            ("x9 is speed", f"{_AGREED}\nspeed=~x9 > abs(visual=~x9)"),
            ("x9 is visual", f"{_AGREED}\nvisual=~x9 > abs(speed=~x9)"),
            ("ordered", "visual=~x1 > visual=~x3\nvisual=~x3 > visual=~x2"),
        ),
    ),
    "leadership_simulated": Example(
        title="Leadership (simulated)",
        description=(
            "Simulated data, which say nothing about real leaders: 536 rows of inspirational (IL), "
            "result-oriented (ROL), passive (PL), role-modelling (RML), integrity-focused (IFL) "
            "and unethical (UL) leadership, drawn from a model that satisfies Theory 1."
        ),
        source=(
            "Simulated for semlab. The scales, sample size and theories are those of Peeters, van "
            "Wesel & Lasthuizen (2015), whose data are not available."
        ),
        syntax="f1 =~ ROL + IL + PL + RML + IFL\nf2 =~ UL + IL + PL + RML + IFL",
        file="leadership_simulated",
        scale="standardized",
        theories=(
            (
                "Theory 1 (Lasthuizen)",
                "f1=~IL > abs(f2=~IL)\nf1=~PL > abs(f2=~PL)\n"
                "f2=~RML > abs(f1=~RML)\nf2=~IFL > abs(f1=~IFL)",
            ),
            (
                "Theory 3 (Treviño)",
                "-f2=~IL > abs(f1=~IL)\nf2=~PL > abs(f1=~PL)\n"
                "-f2=~RML > abs(f1=~RML)\nf1=~IFL > -f2=~IFL",
            ),
        ),
    ),
}


def example_data(name: str) -> pd.DataFrame:
    """A bundled data set: "holzinger_swineford", "political_democracy", "bfi" or
    "leadership_simulated".
    """
    files = dict.fromkeys(example.file for example in EXAMPLES.values())
    if name not in files:
        raise SemlabError(f"There is no example called {name}. {suggestion(str(name), files)}")
    with (resources.files("semlab.data") / "files" / f"{name}.csv").open("rb") as file:
        return pd.read_csv(file)
