"""Figures for print, drawn by Matplotlib with no screen and no browser."""

import math

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from semlab.exports.subject import Subject
from semlab.model.parameters import Kind, Parameter
from semlab.plots.ordinal import underlying_curve
from semlab.plots.palette import BLUE, CHAINS, DIVERGING, GREY, ORANGE
from semlab.plots.residuals import mapped_pairs
from semlab.wording import shortened

_WIDTH = 6.5  # inches: the text of a page
_TRACES = 6
_MOST_LABELLED_ITEMS = 12


def forest(subject: Subject) -> Figure:
    table, standardized = subject.table, subject.shows_standardized
    rows = subject.fit.summary(standardized, subject.prob)
    main = [_is_main(table.find(name)) for name in rows.index]
    rows = rows[main] if any(main) else rows
    figure = Figure((_WIDTH, 0.8 + 0.21 * len(rows)))
    axes, places = figure.subplots(), np.arange(len(rows))
    axes.axvline(0, color=GREY, linestyle="--", linewidth=0.8)
    axes.hlines(places, rows.hpd_low, rows.hpd_high, color=BLUE, linewidth=1.6)
    axes.plot(rows["mean"], places, "o", color=BLUE, markersize=4.5)
    axes.set_yticks(places, [_shown(name, 44) for name in rows.index])
    quantity = "Standardized posterior mean" if standardized else "Posterior mean"
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlabel=f"{quantity} and {subject.level} HPD interval")
    axes.grid(axis="y", alpha=0.2)
    return figure


def traces(subject: Subject) -> Figure:
    """Of the parameters that mix worst."""
    fit, sample = subject.fit, subject.fit._sample
    ess, r_hat = fit._diagnostics.ess, np.floor(1000 * fit._diagnostics.r_hat) / 1000
    reported = [at for at in np.argsort(ess) if fit._is_reported(subject.table.free[at])][:_TRACES]
    rows = math.ceil(len(reported) / 2)
    figure = Figure((_WIDTH, 0.4 + 1.35 * rows))
    stride = 1 + sample.draws.shape[1] // 600
    sweeps = (sample.lead.shape[1] + np.arange(sample.draws.shape[1])) * sample.thin
    for number, at in enumerate(reported, start=1):
        axes = figure.add_subplot(rows, 2, number)
        for chain, values in enumerate(sample.draws[:, ::stride, at]):
            colour = CHAINS[chain % len(CHAINS)]
            axes.plot(sweeps[::stride], values, color=colour, linewidth=0.5, alpha=0.8)
        name = _shown(subject.table.free[at].name, 24)
        axes.set_title(
            f"{name}: R-hat {r_hat[at]:.3f}, ESS {ess[at] // 1:,.0f}", fontsize=8, loc="left"
        )
        axes.margins(x=0)
    figure.supxlabel("Sweep, after warm-up", fontsize=9)
    return figure


def residuals(subject: Subject) -> Figure:
    items, pairs, title = mapped_pairs(subject.fit, subject.prob)
    side = min(_WIDTH, 2.4 + 0.33 * len(items))
    figure, count = Figure((side, 0.86 * side)), max(len(items) - 1, 1)
    axes, values = figure.subplots(), np.full((count, count), np.nan)
    for first, second, value, flagged in pairs[["first", "second", "value", "flagged"]].to_numpy():
        x, y = items.index(first), items.index(second) - 1
        values[y, x] = value
        if flagged:
            axes.add_patch(
                Rectangle((x + 0.04, y + 0.04), 0.92, 0.92, fill=False, linewidth=1.2, zorder=3)
            )
        if len(items) <= _MOST_LABELLED_ITEMS:
            text = f"{round(value, 2) + 0:.2f}".replace("0.", ".").replace("-", "−")
            axes.text(x + 0.5, y + 0.5, text, ha="center", va="center", fontsize=7.5)
    limit = max(0.2, pairs.value.abs().max())
    mesh = axes.pcolor(values, cmap=ListedColormap(DIVERGING), vmin=-limit, vmax=limit)
    names, centres = [_shown(item, 16) for item in items], np.arange(len(items) - 1) + 0.5
    size = min(8.0, 260 / count)
    axes.set_xticks(
        centres, names[:-1], rotation=90 * (max(map(len, names)) > 3 or count > 14), size=size
    )
    axes.set_yticks(centres, names[1:], size=size)
    axes.set(title=title, ylim=(count, 0), aspect="equal", frame_on=False)
    figure.colorbar(mesh, shrink=0.6, aspect=25)
    return figure


def ppp(subject: Subject) -> Figure:
    points, figure = subject.fit.discrepancies(), Figure((3.8, 3.6))
    axes = figure.subplots()
    colours = np.where(points.replicated >= points.observed, BLUE, ORANGE)
    axes.scatter(points.observed, points.replicated, s=6, c=colours, alpha=0.5, linewidths=0)
    ends = (points.to_numpy().min(), points.to_numpy().max()) if len(points) else (0.0, 1.0)
    axes.plot(ends, ends, color=GREY, linewidth=1)
    axes.set_title(subject.fit._check.title)
    axes.set(xlabel="Misfit of the observed data", ylabel="Misfit of replicated data")
    return figure


def thresholds(subject: Subject) -> Figure:
    items = list(subject.table.ordinal)
    across = min(len(items), 3)
    down = math.ceil(len(items) / across)
    figure = Figure((max(4.5, _WIDTH * across / 3), 0.4 + 1.1 * down))
    for number, item in enumerate(items, start=1):
        axes = figure.add_subplot(down, across, number)
        curve, edges, found = underlying_curve(
            subject.fit, item, subject.standardized, subject.prob
        )
        for at, label in enumerate(subject.fit._problem.data.ordinal[item].labels):
            x = np.linspace(edges[at], edges[at + 1], 20)
            shade = 0.2 + 0.25 * (at % 2)
            axes.fill_between(x, list(map(curve.pdf, x)), color=BLUE, alpha=shade, linewidth=0)
            axes.text(
                x.mean(), 1.08 * curve.pdf(curve.mean), _shown(label, 6), ha="center", size=6.5
            )
        for mean, low, high in found[["mean", "hpd_low", "hpd_high"]].to_numpy():
            axes.axvspan(low, high, color=ORANGE, alpha=0.25, linewidth=0)
            axes.axvline(mean, color=ORANGE, linewidth=0.8)
        axes.set_title(_shown(item, 26), fontsize=8, loc="left")
        axes.set(yticks=[], ylim=(0, 1.3 * curve.pdf(curve.mean)))
        axes.spines["left"].set_visible(False)
    figure.supxlabel(f"Underlying variable, with thresholds and their {subject.level} HPD", size=9)
    return figure


def masses(subject: Subject) -> Figure:
    """Each theory's share of the prior and of the posterior, whose ratio is its Bayes factor."""
    evidence = subject.comparison._evidence
    figure = Figure((_WIDTH, 1.1 + 0.55 * len(evidence)))
    axes, places = figure.subplots(), np.arange(len(evidence))
    for shift, colour, label, shares in [
        (-0.19, GREY, "Prior (complexity)", [each.complexity for each in evidence.values()]),
        (0.19, BLUE, "Posterior (fit)", [each.fit for each in evidence.values()]),
    ]:
        bars = axes.barh(places + shift, [s.value for s in shares], 0.36, color=colour, label=label)
        axes.bar_label(bars, list(map(str, shares)), padding=3, fontsize=8)
    names = [f"{_shown(str(name), 30)}\nBayes factor {each.bf}" for name, each in evidence.items()]
    axes.set_yticks(places, names)
    axes.set(
        xlim=(0, 1.1), ylim=(len(evidence) - 0.5, -0.5), xlabel="Share that satisfies the theory"
    )
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure


def _is_main(parameter: Parameter) -> bool:
    related = parameter.kind == Kind.FACTOR_COV and parameter.is_covariance
    return parameter.is_path or related or parameter.kind == Kind.DEFINED


def _shown(name: str, most: int) -> str:
    """XML cannot hold control characters at all."""
    return shortened("".join(letter if letter >= " " else " " for letter in name), most)
