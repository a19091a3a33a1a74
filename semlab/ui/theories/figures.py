"""The waterfall, and the theories against each other, as HTML."""

import html
import math

from semlab.theories import ranking
from semlab.theories.estimate import Estimate
from semlab.ui.markup import paragraphs, table_row
from semlab.ui.theories.judging import Verdict

_WATERFALL = (
    "Each constraint multiplies the Bayes factor, given those above it. The bars are on a log "
    "scale from the line at 1: blue carries the theory, orange sinks it, and a striped bar is "
    "only a bound. Constraints that hardly any draw meets come last, together."
)


def waterfall(verdict: Verdict, name: str) -> str:
    evidence, level = verdict.evidence[name], 0.0
    bars: list[tuple[str, float, Estimate]] = []
    for clauses, factor in verdict.scales.waterfall(evidence):
        bars.append(("\n".join(clause.text for clause in clauses), level, factor))
        level += factor.log
    bars.append(("Bayes factor of the whole theory", 0.0, evidence.bf))
    ends = [0.0, *(start + factor.log for _, start, factor in bars)]
    low, span = min(ends), max(max(ends) - min(ends), math.log(2))

    def place(log: float) -> str:
        return f"{100 * (log - low) / span:.2f}%"

    rows = []
    for label, start, factor in bars:
        left, right = sorted([start, start + factor.log])
        kind = ("up" if factor.log >= 0 else "down") + (" bound" if factor.bound else "")
        rows.append(
            f"<tr><td>{html.escape(label)}</td>"
            f'<td class="track"><div><i style="left:{place(0)}"></i><b class="{kind}" '
            f'style="left:{place(left)};width:{place(low + right - left)}"></b></div></td>'
            f"<td>{'' if factor.bound else '× '}{html.escape(str(factor))}</td></tr>"
        )
    return f'<table class="waterfall">{"".join(rows)}</table>' + paragraphs([_WATERFALL])


def head_to_head(verdict: Verdict) -> str:
    evidence = verdict.evidence
    rows = [table_row(["", *evidence, "No constraints"], "th")]
    for name, first in evidence.items():
        ratios = [ranking.ratio(first, second) for second in evidence.values()]
        rows.append(table_row([name, *map(str, [*ratios, first.bf])]))
    guide = "How many times better the row's theory predicted the data than the column's."
    return f'<table class="numbers">{"".join(rows)}</table>' + paragraphs([guide])
