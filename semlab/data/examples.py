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


EXAMPLES = {
    "holzinger_swineford": Example(
        title="Holzinger-Swineford",
        description=(
            "Nine ability tests taken by 301 pupils at two schools: x1 to x3 are visual, "
            "x4 to x6 are verbal, and x7 to x9 are tests of speed."
        ),
        source="Holzinger & Swineford (1939), as distributed with the R package lavaan.",
        syntax="visual =~ x1 + x2 + x3\ntextual =~ x4 + x5 + x6\nspeed =~ x7 + x8 + x9",
    ),
    "bfi": Example(
        title="Big Five (bfi)",
        description=(
            "25 personality items answered by 2,800 people on a six-point scale, treated here as "
            "continuous. Some answers are missing, and reverse-keyed items load negatively."
        ),
        source=(
            "Revelle, Wilt & Rosenthal (2010), SAPA project, as distributed with the R package "
            "psych under the GNU General Public License, version 2 or later."
        ),
        syntax=(
            "# Each factor's first item is its marker: a strong one, not reverse-keyed.\n"
            "agree =~ A3 + A1 + A2 + A4 + A5\n"
            "consc =~ C2 + C1 + C3 + C4 + C5\n"
            "extra =~ E4 + E1 + E2 + E3 + E5\n"
            "neuro =~ N1 + N2 + N3 + N4 + N5\n"
            "open =~ O3 + O1 + O2 + O4 + O5"
        ),
    ),
}


def example_data(name: str) -> pd.DataFrame:
    """A fresh copy of a bundled data set: "holzinger_swineford" or "bfi"."""
    if name not in EXAMPLES:
        raise SemlabError(f"There is no example called {name}. {suggestion(str(name), EXAMPLES)}")
    with (resources.files("semlab.data") / "files" / f"{name}.csv").open("rb") as file:
        return pd.read_csv(file)
