"""The report: one HTML page that needs nothing else."""

import base64
import datetime
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from semlab.data import codebook, moments
from semlab.data.columns import column_of
from semlab.exports import images, methods, prior_words, tables
from semlab.exports.script import python_script
from semlab.exports.subject import Subject
from semlab.model.parameters import Kind, Parameter
from semlab.templating import templates
from semlab.version import VERSION

_MOST_PAIRS = 30
_GROUPS: dict[str, Callable[[Parameter], bool]] = {
    "Loadings": lambda each: each.kind == Kind.LOADING,
    "Regressions": lambda each: each.kind == Kind.REGRESSION,
    "Defined parameters": lambda each: each.kind == Kind.DEFINED,
    "Factor variances and covariances": lambda each: each.kind == Kind.FACTOR_COV,
    "Residual variances and covariances": lambda each: each.kind == Kind.RESIDUAL_COV,
    "Covariates' variances and covariances": lambda each: each.kind == Kind.COVARIATE_COV,
    "Thresholds": lambda each: each.kind == Kind.THRESHOLD,
    "Intercepts": lambda each: each.kind == Kind.INTERCEPT,
}


def report(subject: Subject) -> str:
    fit, table = subject.fit, subject.table
    paragraph, pairs = methods.paragraph(subject), tables.pairs(subject)
    figures = ["diagram", "forest", "traces", "residuals", "ppp"]
    figures += ["thresholds"] * bool(table.ordinal) + ["masses"] * subject.has_theories
    data_notes = list(fit._problem.data.notes)
    return (
        templates("semlab.exports")
        .get_template("report.html")
        .render(
            subject=subject,
            fit=fit,
            version=VERSION,
            today=datetime.date.today().isoformat(),
            paragraph=paragraph,
            references=methods.references(paragraph),
            data_notes=data_notes,
            notes=[note for note in fit.notes if note not in data_notes],
            variables=_variables(subject),
            priors=prior_words.priors(fit._problem),
            estimates=_estimates(subject),
            r_squared=tables.r_squared(subject).to_dict("records"),
            indices=tables.indices(subject).to_dict("records"),
            flagged=pairs[pairs.flagged].head(_MOST_PAIRS).to_dict("records"),
            flagged_count=int(pairs.flagged.sum()),
            pair_count=len(pairs),
            figures={name: _embedded(images.svg(subject, name)) for name in figures},
            script=python_script(subject),
            number=_number,
        )
    )


def _variables(subject: Subject) -> list[dict[str, Any]]:
    frame, data = subject.fit._problem.frame, subject.fit._problem.data
    rows = []
    for at, item in enumerate(data.items):
        row: dict[str, Any] = {"name": item, "label": codebook.labels(frame).get(item, "")}
        row["observed"] = int(data.pair_counts[at, at])
        if categories := data.ordinal.get(item):
            words = {f"{c:.12g}": text for c, text in codebook.value_labels(frame, item).items()}
            row["summary"] = "; ".join(
                f"{code}{f' ({words[code]})' if code in words else ''}: {share:.0%}"
                for code, share in zip(categories.labels, categories.shares, strict=True)
            )
        else:
            mean = f"M = {data.means[at]:.4g}, " * moments.has_means(frame)
            row["summary"] = f"{mean}SD = {data.sds[at]:.4g}"
            if not moments.sample_size(frame):
                values = pd.to_numeric(column_of(frame, item), errors="coerce")
                row["summary"] += f", from {values.min():.4g} to {values.max():.4g}"
        rows.append(row)
    return rows


def _estimates(subject: Subject) -> dict[str, list[dict[str, Any]]]:
    """By group: raw and standardized side by side, with the fixed values that are not zero."""
    table = subject.table
    raw, standardized = (
        subject.fit.summary(each, subject.prob).to_dict("index") for each in (False, True)
    )
    shown = [
        each
        for each in (*table.parameters, *table.defined)
        if (each.name in raw or each.name in standardized or each.value)
        and not (each.is_covariance and each.lhs in table.lasso_items)
    ]
    groups = {
        title: [
            {
                "name": p.name,
                "fixed": p.value,
                "raw": raw.get(p.name),
                "std": standardized.get(p.name),
            }
            for p in shown
            if belongs(p)
        ]
        for title, belongs in _GROUPS.items()
    }
    return {title: rows for title, rows in groups.items() if rows}


def _number(value: float, interval: Sequence[float] = (0, 1)) -> str:
    """With three decimals, or more where the interval is too narrow for them."""
    if not np.isfinite(value):
        return "—"
    width = interval[1] - interval[0]
    digits = int(np.clip(1 - math.floor(math.log10(width)), 3, 12)) if width > 1e-13 else 3
    return f"{round(value, digits) + 0:,.{digits}f}".replace("-", "−")


def _embedded(svg: str) -> str:
    """As an image, so that figures cannot share ids and can be saved one by one."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
