"""Fixed, realistic populations for the benchmark of the defaults, made without semlab's code."""

import functools
import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

RAW, STANDARDIZED = False, True


@dataclass(frozen=True)
class Design:
    syntax: str
    truth: dict  # paths, covariances and means that are not zero, by lavaan's names
    kinds: dict  # of parameter: whether they are standardized, and a pattern for their names
    cuts: dict = field(default_factory=dict)  # of the ordinal items
    per_year: dict = field(default_factory=dict)  # what turns a factor into its yearly form

    @functools.cached_property
    def variables(self):
        ends = (end for name in self.truth for end in re.split("=~|~~|~", name))
        return [name for name in dict.fromkeys(ends) if name != "1"]

    @functools.cached_property
    def moments(self):
        """Of all variables. A variance that is not stated is what gives its variable sd 1."""
        at, size = self.variables.index, len(self.variables)
        paths, cov, means = np.zeros((size, size)), np.zeros((size, size)), np.zeros(size)
        for name, value in self.truth.items():
            lhs, op, rhs = re.split("(=~|~~|~)", name)
            if op == "~~":
                cov[at(lhs), at(rhs)] = cov[at(rhs), at(lhs)] = value
            elif rhs == "1":
                means[at(lhs)] = value
            else:
                paths[(at(rhs), at(lhs)) if op == "=~" else (at(lhs), at(rhs))] = value
        total = np.linalg.inv(np.eye(size) - paths)
        unstated = [at(name) for name in self.variables if f"{name}~~{name}" not in self.truth]
        for _ in self.variables:
            cov[unstated, unstated] += 1 - np.diagonal(total @ cov @ total.T)[unstated]
        return total @ means, total @ cov @ total.T, cov

    def sample(self, n, seed):
        means, cov, _ = self.moments
        items = [at for at, name in enumerate(self.variables) if re.fullmatch(r"[xy]\d+", name)]
        rng = np.random.default_rng([seed, n])
        root = np.linalg.cholesky(cov[np.ix_(items, items)])
        values = means[items] + rng.normal(size=(n, len(items))) @ root.T
        data = pd.DataFrame(values, columns=[self.variables[at] for at in items])
        return data.assign(**{x: np.digitize(data[x], cuts) for x, cuts in self.cuts.items()})

    @functools.cached_property
    def targets(self):
        """(kind, name, whether standardized, the true value, what its estimates are multiplied by).

        Standardized kinds are only for populations in which every variable has sd 1.
        """
        residuals = dict(zip(self.variables, np.diagonal(self.moments[2]), strict=True))
        known = {f"{name}~~{name}": value for name, value in residuals.items()} | self.truth
        known |= {f"{x}|t{z + 1}": c for x, cuts in self.cuts.items() for z, c in enumerate(cuts)}
        if "indirect" in self.syntax:
            known["indirect"] = known["m~f"] * known["g~m"]
        found = []
        for kind, (standardized, pattern) in self.kinds.items():
            for name in filter(re.compile(pattern).fullmatch, known):
                value = known[name] if standardized or self.per_year else self._marked(name, known)
                found.append((kind, name, standardized, value, self._yearly(name)))
        return found

    def _marked(self, name, known):
        """In the unit of the factor's first indicator."""
        lhs, op, _ = re.split("(=~|~~|~)", name)
        marker = next((v for other, v in known.items() if other.startswith(f"{lhs}=~")), 1.0)
        return known[name] / marker if op == "=~" else known[name] * marker**2

    def _yearly(self, name):
        lhs, op, rhs = re.split("(=~|~~|~|$)", name)[:3]
        own, other = self.per_year.get(lhs, 1), self.per_year.get(rhs, 1)
        return 1 / own if op == "=~" else own * other


def measured(**factors):
    """The syntax and loadings of factors whose items are numbered on, from x1."""
    lines, truth, count = [], {}, 0
    for factor, loadings in factors.items():
        items = [f"x{count + at + 1}" for at in range(len(loadings))]
        lines.append(f"{factor} =~ {' + '.join(items)}")
        truth |= {f"{factor}=~{x}": value for x, value in zip(items, loadings, strict=True)}
        count += len(items)
    return "\n".join(lines), truth


LOADINGS = {"loadings": (STANDARDIZED, r"\w+=~x\d+")}
ONE_FACTOR = {
    "marker's loading": (STANDARDIZED, "f=~x1"),
    "other loadings": (STANDARDIZED, r"f=~x(?!1$)\d+"),
    "raw loadings": (RAW, r"f=~x(?!1$)\d+"),
    "factor variance": (RAW, "f~~f"),
    "residual variances": (RAW, r"x\d+~~x\d+"),
}
CORRELATIONS = {"correlations": (STANDARDIZED, r"([fgm])~~(?!\1)[fgm]")}
THREE = {"f": (0.7, 0.6, 0.8, 0.7), "m": (0.6, 0.7, 0.7, 0.8), "g": (0.8, 0.7, 0.6, 0.7)}


def one_factor(*loadings):
    return Design(*measured(f=loadings), ONE_FACTOR)


def three_factors(more_syntax, more_truth, kinds):
    syntax, truth = measured(**THREE)
    return Design(f"{syntax}\n{more_syntax}", truth | more_truth, LOADINGS | kinds)


def mediation(r_squared, a, direct):
    """b is what gives the outcome this R²."""
    b = -a * direct + np.sqrt((a * direct) ** 2 - direct**2 + r_squared)
    kinds = {"regressions": (STANDARDIZED, "[mg]~[fm]"), "indirect": (STANDARDIZED, "indirect")}
    syntax = "m ~ a*f\ng ~ b*m + f\nindirect := a*b"
    return three_factors(syntax, {"m~f": a, "g~m": b, "g~f": direct}, kinds)


def bifactor():
    specific = {"f": (0.5, 0.4, 0.6, 0.4), "m": (0.4, 0.5, 0.4, 0.6), "g": (0.6, 0.4, 0.5, 0.4)}
    syntax, truth = measured(**specific)
    general, loadings = measured(h=(0.6, 0.7, 0.5, 0.6) * 3)
    kinds = {"general": (STANDARDIZED, r"h=~x\d+"), "specific": (STANDARDIZED, r"[fmg]=~x\d+")}
    apart = "h ~~ 0*f + 0*m + 0*g\nf ~~ 0*m + 0*g\nm ~~ 0*g"
    return Design(f"{general}\n{syntax}\n{apart}", loadings | truth, kinds)


def growth(shape, step):
    """The waves are a year apart, which the model calls `step`. The truth is per year."""
    times = {"linear": (0, 1, 2, 3), "quadratic": (0, 1, 2, 3, 4), "basis": (0, 1, 1.6, 2, 2.2)}
    waves = {f"y{at + 1}": time for at, time in enumerate(times[shape])}
    truth = {"i~1": 3.0, "s~1": 0.3, "i~~i": 1.0, "s~~s": 0.02, "i~~s": -0.03}
    truth |= {f"{y}~~{y}": 0.5 for y in waves}
    kinds = {
        "means": (RAW, "[isq]~1"),
        "level's variance": (RAW, "i~~i"),
        "slope's variance": (RAW, "s~~s"),
        "covariances": (RAW, r"([isq])~~(?!\1)[isq]"),
        "residual variances": (RAW, r"y\d~~y\d"),
    }
    powers = {"i": 0, "s": 1}
    if shape == "quadratic":
        powers["q"] = 2
        truth |= {"q~1": -0.04, "s~~s": 0.2, "q~~q": 0.01, "s~~q": -0.03, "i~~q": 0.005}
        kinds["curvature's variance"] = RAW, "q~~q"
    if shape == "basis":
        truth |= {"s~1": 0.5, "s~~s": 0.08}
        kinds["time scores"] = RAW, "s=~y[345]"
    lines = []
    for factor, power in powers.items():
        truth |= {f"{factor}=~{y}": time**power for y, time in waves.items()}
        terms = [f"{(time * step) ** power:g}*{y}" for y, time in waves.items()]
        if shape == "basis" and factor == "s":
            terms[2:] = list(waves)[2:]
        lines.append(f"{factor} =~ {' + '.join(terms)}")
    lines += [f"{' + '.join(waves)} ~ 0*1", f"{' + '.join(powers)} ~ 1"]
    per_year = {factor: step**power for factor, power in powers.items()}
    return Design("\n".join(lines), truth, kinds, per_year=per_year)


def cross_lagged_panel():
    """Four waves, with a random intercept for each series (Hamaker, Kuiper & Grasman 2015)."""
    lines = [f"r{v} =~ {' + '.join(f'1*{v}{t}' for t in range(1, 5))}" for v in "xy"]
    truth = {"rx~~rx": 0.4, "ry~~ry": 0.3, "rx~~ry": 0.15}
    for t in range(1, 5):
        for v, other in ("xy", "yx"):
            lines += [f"w{v}{t} =~ 1*{v}{t}", f"{v}{t} ~~ 0*{v}{t}"]
            truth |= {f"r{v}=~{v}{t}": 1, f"w{v}{t}=~{v}{t}": 1, f"{v}{t}~~{v}{t}": 0}
            truth[f"w{v}{t}~~w{v}{t}"] = 0.6 if t == 1 else 0.5
            if t > 1:
                lines.append(f"w{v}{t} ~ w{v}{t - 1} + w{other}{t - 1}")
                truth[f"w{v}{t}~w{v}{t - 1}"] = 0.3
                truth[f"w{v}{t}~w{other}{t - 1}"] = 0.15 if v == "y" else 0.05
        lines.append(f"wx{t} ~~ wy{t}")
        truth[f"wx{t}~~wy{t}"] = 0.12
    lines.append("rx + ry ~~ 0*wx1 + 0*wy1")
    kinds = {
        "autoregressions": (RAW, r"w(.)\d~w\1\d"),
        "cross-lags": (RAW, r"w(.)\d~w(?!\1).\d"),
        "intercepts' variances": (RAW, r"(r.)~~\1"),
        "their covariance": (RAW, "rx~~ry"),
        "within variances": (RAW, r"(w.\d)~~\1"),
    }
    return Design("\n".join(lines), truth, kinds, per_year={"rx": 1})


def categorical(*cuts):
    syntax, truth = measured(f=(0.7, 0.6, 0.8, 0.5), g=(0.6, 0.85, 0.7, 0.7))
    kinds = LOADINGS | CORRELATIONS | {"thresholds": (STANDARDIZED, r"x\d\|t\d")}
    own = {f"x{at + 1}": cuts[at % len(cuts)] for at in range(8)}
    return Design(syntax, truth | {"f~~g": 0.4}, kinds, own)


DESIGNS = {
    "3 items": one_factor(0.7, 0.6, 0.8),
    "6 items": one_factor(0.8, 0.9, 0.7, 0.85, 0.75, 0.8),
    "20 items": one_factor(*(0.7, 0.6, 0.5, 0.7, 0.8) * 4),
    "weak, reversed": one_factor(0.4, 0.7, -0.6, 0.3, -0.5, 0.4, 0.2, -0.4),
    "three factors": three_factors("", {"f~~m": 0.5, "f~~g": 0.3, "m~~g": 0.7}, CORRELATIONS),
    "second order": three_factors(
        "h =~ f + m + g",
        {"h=~f": 0.7, "h=~m": 0.85, "h=~g": 0.6},
        {"second-order loadings": (STANDARDIZED, "h=~.")},
    ),
    "bifactor": bifactor(),
    "mediation, R2 .1": mediation(0.1, a=0.3, direct=0.1),
    "mediation, R2 .8": mediation(0.8, a=0.6, direct=0.3),
    "linear, years": growth("linear", 1),
    "linear, months": growth("linear", 12),
    "quadratic, years": growth("quadratic", 1),
    "quadratic, months": growth("quadratic", 12),
    "latent basis, years": growth("basis", 1),
    "latent basis, months": growth("basis", 12),
    "cross-lagged panel": cross_lagged_panel(),
    "ordinal": categorical((-1.2, -0.4, 0.3, 1.1), (-1.4, -0.8, -0.1, 0.7)),
    "binary": categorical((0.0,), (0.6,), (-0.4,)),
}
