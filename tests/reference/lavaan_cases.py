"""Models and simulated data to compare with lavaan. Run this file, with R, to remake lavaan.json.

The data come from NumPy's legacy generator, whose stream is frozen, so they need not be stored.
"""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parent
ROWS = 5000
GROWTH = (
    "i =~ 1*t1 + 1*t2 + 1*t3 + 1*t4\ns =~ 0*t1 + 1*t2 + 2*t3 + 3*t4\n"
    "t1 + t2 + t3 + t4 ~ 0*1\ni + s ~ 1"
)
TWO = "f =~ a1 + a2 + a3\ng =~ b1 + b2 + b3"
BINARY = ["u1", "u2", "u3", "u4", "u5"]
# Fitted by both. Of the columns that a model names, those in BINARY are ordered.
FITTED = {
    "mediation": "m ~ a*x\ny ~ c*x + b*m\nab := a*b\ntotal := c + (a*b)",
    "mediation with gaps": "holey ~ a*x + year\ny ~ x + b*holey\nab := a*b",
    "MIMIC": "f =~ a1 + a2 + a3\nf ~ x + year\na2 ~ x",
    "second order": f"{TWO}\nh =~ c1 + c2 + c3\nk =~ f + g + h",
    "growth": GROWTH,
    "growth with covariates": f"{GROWTH}\ni + s ~ x\nt2 ~ m\nt1 ~~ v*t1\nt3 ~~ v*t3",
    "binary": "f =~ u1 + u2 + u3 + u4 + u5",
    "single indicator": "f =~ a1 + a2 + a3\nown =~ y\nown ~ f\nm ~ own",
    "unit variances": (
        "f =~ NA*a1 + q*a2 + a3\ng =~ NA*b1 + b2 + b3\nh =~ NA*c1 + q*c2 + c3\n"
        "h ~~ 1*h\nf ~~ 1*f\ng ~~ 1*g\na1 ~~ b1"
    ),
}
# Only read by both, to compare which parameters there are and which are free.
READ = [
    "y ~ x1 + x2 + x3\nx1 ~~ x2",
    "y ~ x1 + x2\nx1 ~ 1",
    "y1 + y2 ~ x1 + x2\ny3 ~ y1",
    f"{TWO}\ny1 ~ f + x\ng ~ f\ny2 ~ x\na1 ~ x",
    "f =~ a\ng =~ k*b + k*c + d\nh =~ e\ne ~ x",
    f"{TWO}\ny ~ f + x\ny2 ~ y\nf ~~ x\nb1 ~ y2",
    f"{TWO}\nh =~ c1 + c2\nk =~ f + g\nf ~~ 0*h\nh ~~ 1*h\nb2 ~ 0",
    'f =~ a1 + start(0.8)*a2 + equal("f=~a2")*a3 + 0.5*a4 + mine*a4\na1 + a2 ~ 0.5*1',
    *FITTED.values(),
]


def simulated():
    rng = np.random.RandomState(2012)

    def noise(sd=1.0):
        return sd * rng.standard_normal(ROWS)

    x, year, general = noise(), 1980 + noise(10), noise()
    columns = {"x": 3 + x, "year": year, "m": 1 + 0.5 * x + noise()}
    columns["y"] = 0.3 * x + 0.6 * columns["m"] + noise()
    columns["holey"] = np.where(columns["y"] + noise() > 2, np.nan, columns["m"])
    factors = {
        "a": 0.8 * general + 0.3 * x + 0.02 * (year - 1980) + noise(0.6),
        "b": -0.7 * general + noise(0.7),
        "c": 0.6 * general + noise(0.7),
    }
    for name, factor in factors.items():
        for number, loading in enumerate([1, 0.8, -1.3], start=1):
            columns[f"{name}{number}"] = number + loading * factor + noise(0.8)
    for name, loading, cut in zip(
        BINARY, [1, 0.8, 1.2, -0.7, 1], [0, 0.5, -0.4, 0.2, 1], strict=True
    ):
        columns[name] = (loading * general + noise() > cut).astype(int)
    level = 100 + 4 * x + noise(12)
    slope = 5 + 0.08 * (level - 100) + noise(3)
    columns |= {f"t{wave + 1}": level + wave * slope + noise(6) for wave in range(4)}
    return pd.DataFrame(columns)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        data, models = Path(folder) / "data.csv", Path(folder) / "models.json"
        simulated().to_csv(data, index=False)
        models.write_text(json.dumps({"fitted": FITTED, "read": READ, "binary": BINARY}))
        script, result = FOLDER / "lavaan.R", FOLDER / "lavaan.json"
        subprocess.run(["Rscript", script, data, models, result], check=True)
