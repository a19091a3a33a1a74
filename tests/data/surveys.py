"""Simulated surveys, and their files."""

import io

import numpy as np
import pandas as pd

import semlab
from semlab.model.problem import pose


def survey(n=60, items=5, seed=0, top=5, loading=0.7, shift=0.0):
    """One factor's items, on a scale from 1 to `top`, or continuous if that is None."""
    rng = np.random.default_rng(seed)
    scores = loading * rng.normal(size=(n, 1)) + (1 - loading**2) ** 0.5 * rng.normal(
        size=(n, items)
    )
    scores += shift + rng.uniform(-0.3, 0.3, items)
    values = (
        (50 + 10 * scores).round(1)
        if top is None
        else 1 + np.digitize(scores, np.linspace(-1.3, 1.3, top - 1))
    )
    return pd.DataFrame(values, columns=[f"q{at + 1}" for at in range(items)])


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return semlab.read_data(io.BytesIO(content), **options)


def fit_notes(data, syntax=None):
    """What a fit would say of the data, without running it."""
    items = [name for name in data if name.startswith("q")]
    problem = pose(semlab.Model(syntax or f"f =~ {' + '.join(items)}"), data)
    return " ".join([*problem.data.notes, *problem.notes])
