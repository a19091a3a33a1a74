"""A fit's results as flat tables."""

import numpy as np
import pandas as pd

from semlab.exports.subject import Subject


def estimates(subject: Subject, standardized: bool = False) -> pd.DataFrame:
    return _flat(subject.fit.summary(standardized, subject.prob), subject)


def r_squared(subject: Subject) -> pd.DataFrame:
    return _flat(subject.fit.r_squared(subject.prob), subject)


def indices(subject: Subject) -> pd.DataFrame:
    return _flat(subject.fit.indices(subject.prob), subject)


def pairs(subject: Subject) -> pd.DataFrame:
    """The lasso's residual pairs, or else each pair's check; the flagged and largest first."""
    fit, lasso = subject.fit, subject.table.lasso
    found = (fit.residual_pairs if lasso else fit.pair_checks)(subject.prob)
    sizes = found.correlation if lasso else found.observed - found.replicated
    return _flat(
        found.iloc[np.lexsort([-sizes.abs(), ~found.flagged])].rename_axis("pair"), subject
    )


def theories(subject: Subject) -> pd.DataFrame:
    stated = subject.plan.stated_theories
    return subject.comparison.table.reset_index().assign(
        weight=[each.weight for each in stated], constraints=[each.text for each in stated]
    )


def overview(subject: Subject) -> pd.DataFrame:
    fit, sample = subject.fit, subject.fit._sample
    rows = [
        ("Data", subject.dataset.title),
        ("Rows used", len(fit._problem.data.scores)),
        ("Model", subject.plan.syntax),
        ("Converged", "yes" if fit.converged else "NO"),
        ("Largest R-hat", float(fit._diagnostics.r_hat.max())),
        ("Smallest bulk ESS", float(fit._diagnostics.ess.min())),
        ("PPP", fit.ppp),
        ("Chains", len(sample.draws)),
        ("Sweeps a chain", sample.sweeps),
        ("Warm-up sweeps", sample.warmup),
        ("Sampler", subject.plan.settings["sampler"]),
        ("Seed", str(fit.seed)),
        ("HPD level", subject.prob),
        *(("Note", note) for note in (*fit.notes, *subject.theory_notes)),
    ]
    return pd.DataFrame(rows, columns=["quantity", "value"])


def scores(subject: Subject) -> pd.DataFrame:
    return _beside(_rows(subject), subject.fit.scores(), "_score")


def imputed(subject: Subject) -> pd.DataFrame:
    filled = subject.fit.imputed()
    items = {item: f"{item}_imputed" for item in subject.table.items}
    return _beside(_rows(subject), filled.rename(columns=items), "_imputed")


def _flat(table: pd.DataFrame, subject: Subject) -> pd.DataFrame:
    """With the level beside the intervals, since a table travels alone."""
    return table.reset_index().assign(level=subject.prob)


def _rows(subject: Subject) -> pd.DataFrame:
    """Rows that a filter left are numbered as in the file, from 1."""
    rows, original = subject.fit.data, subject.dataset.original
    filtered = len(rows) < len(original) and original.index.equals(pd.RangeIndex(len(original)))
    return rows.set_axis((rows.index + 1).rename("row")) if filtered else rows


def _beside(rows: pd.DataFrame, added: pd.DataFrame, suffix: str) -> pd.DataFrame:
    """The user's rows, with their own row names if they have any, and then the new columns."""
    taken, names = set(map(str, rows.columns)), []
    for name in added.columns:
        while name in taken:
            name += suffix
        taken.add(name)
        names.append(name)
    joined = pd.concat(
        [rows.reset_index(drop=True), added.set_axis(names, axis=1).reset_index(drop=True)], axis=1
    )
    if not rows.index.equals(pd.RangeIndex(len(rows))):
        for level in reversed(range(rows.index.nlevels)):
            labels = rows.index.get_level_values(level)
            joined.insert(0, labels.name or "row_index", labels, allow_duplicates=True)
    return joined
