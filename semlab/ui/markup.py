"""Text for the page: escaped, with technical terms that explain themselves on hover."""

import html
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import panel as pn

from semlab.ui.workarounds import SteadyHTML

ASSETS = Path(__file__).parent / "assets"

GLOSSARY = {
    "R-hat": "Compares the chains with each other. Below 1.01 they agree; above it, run longer.",
    "ESS": "Effective sample size: how many independent draws the chains are worth. Aim for 400.",
    "HPD": "Highest posterior density interval: the shortest range that holds the stated share of "
    "the posterior.",
    "PPP": "Posterior predictive p-value: how often data simulated from the model fit it worse "
    "than the real data do. Near 0.5 is good; below 0.05 suggests misfit.",
    "warm-up": "The first sweeps, in which chains forget where they started. They are discarded.",
    "sweep": "One round of the sampler, in which every unknown is moved once.",
    "marker": "The item whose loading is fixed, so that the factor borrows its unit and direction.",
    "anchor": "The loading whose sign is fixed, so that its factor has a direction.",
    "Bayes factor": "How many times better a theory predicted the data than no constraints did: "
    "its fit divided by its complexity.",
    "complexity": "The share of the prior that satisfies the theory. Bolder theories have less.",
    "ceiling": "The largest Bayes factor that the theory can earn: 1 divided by its complexity.",
    "Monte Carlo error": "How much a number would change with another seed.",
    "identified": "A model is identified when only one set of parameter values fits best.",
    "threshold": "The point on an ordinal item's underlying scale at which one answer gives way to "
    "the next.",
    "acceptance rate": "The share of a Metropolis step's proposals that the chain moves to.",
    "BRMSEA": "Misfit for each degree of freedom and person. Zero is perfect.",
    "BGammaHat": "A share of fit, from the misfit for each item. One is perfect.",
    "BCFI": "The share of the misfit of unrelated items that the model removes. One is perfect.",
    "BTLI": "Like the BCFI, but with a charge for each parameter.",
    "elpd": "How well the model predicts each row from all the others, as a sum of log densities. "
    "Higher is better.",
    "Pareto k": "How much the estimate leans on single rows. Above about 0.7 it is unreliable.",
    "Bias": "The estimate less the truth, on average over the simulated studies.",
    "Coverage": "The share of simulated studies whose interval holds the truth.",
    "lasso": "A prior that frees every residual covariance but pulls each towards zero, so that "
    "only those which the data insist on stand out.",
}
_TERM = re.compile(rf"\b({'|'.join(GLOSSARY)})s?\b")


def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def explained(text: str) -> str:
    """`text` as HTML that shows it literally, with a tooltip on each term of the glossary."""
    return _TERM.sub(
        lambda term: f'<abbr title="{html.escape(GLOSSARY[term[1]])}">{term[0]}</abbr>',
        html.escape(text),
    )


def paragraphs(texts: Iterable[str], tone: str = "hint") -> str:
    """Paragraphs in the tone "hint", "note", "warning" or "error"."""
    role = ' role="alert"' if tone == "error" else ""
    return "".join(f'<p class="{tone}"{role}>{explained(text)}</p>' for text in texts if text)


def table_row(texts: Iterable[str], tag: str = "td", style: str = "") -> str:
    cells = "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)
    return f'<tr class="{style}">{cells}</tr>'


def prose(content: Any = "", **options: Any) -> pn.pane.HTML:
    """A pane for HTML made by this module, or for a reactive expression that gives it."""
    defaults = {"sizing_mode": "stretch_width", "margin": (0, 10), "disable_math": True}
    return SteadyHTML(content, stylesheets=[asset("prose.css")], **defaults | options)
