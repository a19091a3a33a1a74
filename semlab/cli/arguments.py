"""The options of `semlab fit`."""

import argparse
from collections.abc import Callable
from typing import Any

from semlab.errors import SemlabError
from semlab.exports.catalogue import OUTPUTS
from semlab.sampler.settings import SAMPLERS

READING = (
    "missing",
    "answers",
    "names",
    "header",
    "skip",
    "separator",
    "decimal",
    "encoding",
    "sheet",
    "n",
)
SETTINGS = ("chains", "draws", "warmup", "ess", "max_sweeps", "sampler", "seed")


def add_to(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help="a text, Excel, SPSS or Stata file")
    parser.add_argument(
        "model",
        metavar="MODEL",
        help="a file of lavaan syntax or of a 0/1 loading matrix; or the syntax itself, in quotes",
    )

    add = parser.add_argument_group("reading the data (what is left out is detected)").add_argument
    add("--missing", type=_split(","), action="extend", metavar="CODES", help="such as -99,-999")
    add(
        "--answers",
        type=_split("|"),
        metavar="WORDS",
        help='from low to high: "never|often|always"',
    )
    add(
        "--answers-of",
        **_PAIRS,
        metavar="COLUMNS=WORDS",
        help='for some columns only: "q1,q2=never|often|always"; may be repeated',
    )
    add("--names", help='for a file with no header, such as "id x1-x9"')
    add("--header", type=int, metavar="ROWS", help="0, 1, or more if labels follow the names")
    add("--skip", type=int, metavar="LINES", help="lines before the table")
    add("--separator", help="comma, semicolon, tab, space, or one character")
    add("--decimal", metavar="MARK", help='"." or ","')
    add("--encoding", help="such as cp1252")
    add("--sheet", help="a workbook's sheet, by name or number")
    add("--n", type=int, help="the sample size, if DATA is a covariance or correlation matrix")

    add = parser.add_argument_group("the model").add_argument
    add("--ordered", type=_split(","), metavar="ITEMS", help="ordinal items, such as x1,x2; or all")
    add("--residuals", choices=["diagonal", "lasso"], default="diagonal")
    add("--scale", choices=["marker", "standardized"], default="marker")
    add(
        "--markers", type=_split(","), metavar="ITEMS", help="for a 0/1 matrix: one for each factor"
    )
    add("--prior", **_PAIRS, metavar="NAME=VALUE", help="such as loading_var=1; may be repeated")
    add(
        "--theory", **_PAIRS, metavar="NAME=TEXT", help='such as "big=f=~x2 > 0.5"; may be repeated'
    )

    add = parser.add_argument_group("sampling").add_argument
    add("--chains", type=int, help="default: 4")
    add("--ess", type=int, help="the effective sample size to reach; default: 400")
    add("--draws", type=int, help="a fixed number a chain, in place of running until converged")
    add("--warmup", type=int, help="sweeps to discard")
    add("--max-sweeps", type=int, help="the cap on a run that does not converge")
    add("--sampler", choices=list(SAMPLERS))
    add("--seed", type=int, help="default: a new one, which is printed")

    add = parser.add_argument_group("results").add_argument
    add("--standardized", action="store_true", help="print and draw the standardized solution")
    add("--prob", type=float, default=0.95, help="the level of intervals; default: 0.95")
    add(
        "--out",
        action="append",
        default=[],
        metavar="[NAME=]FILE",
        help="write a file, such as report.html, study.semlab, tables.xlsx or forest=figure1.png; "
        f"may be repeated. Names: {', '.join(OUTPUTS)}",
    )
    add("--out-dir", metavar="FOLDER", help="write every output into this folder")
    add("--progress", action=argparse.BooleanOptionalAction, help="default: in a terminal")


def reading_options(given: argparse.Namespace) -> dict[str, Any]:
    """Those of `read_data`."""
    options = {name: getattr(given, name) for name in READING}
    if given.answers_of and given.answers:
        raise SemlabError("Give either --answers, or --answers-of for each scale.")
    by_column = {
        column: _split("|")(words)
        for columns, words in given.answers_of
        for column in _split(",")(columns)
    }
    return options | {"answers": by_column or given.answers}


def _split(mark: str) -> Callable[[str], list[str]]:
    return lambda text: [word.strip() for word in text.split(mark) if word.strip()]


def _pair(text: str) -> tuple[str, str]:
    name, mark, value = text.partition("=")
    if not mark or not name.strip() or value.startswith("~"):
        raise argparse.ArgumentTypeError(f'"{text}" must begin with a name and "="')
    return name.strip(), value.strip()


_PAIRS: dict[str, Any] = {"type": _pair, "action": "append", "default": []}
