"""Everything that `export`, the command and the window can write, by name and file type."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from semlab import arviz_adapter, disk
from semlab.data import moments
from semlab.errors import SemlabError
from semlab.exports import tables
from semlab.exports.lavaan import lavaan_data, lavaan_syntax
from semlab.exports.script import python_script
from semlab.exports.subject import Subject
from semlab.results.fit import Fit
from semlab.results.project.archive import packed
from semlab.wording import listing, suggestion

TABLE, FIGURE = (".csv", ".xlsx"), (".svg", ".png")


class Written(NamedTuple):
    content: bytes
    cautions: tuple[str, ...] = ()  # on what this type of file could not hold as it was


@dataclass(frozen=True)
class Output:
    title: str
    suffixes: tuple[str, ...]
    make: Callable[[Subject], Any]  # a table, tables by title, text or bytes
    needs: tuple[str, ...] = ()  # keys of _NEEDS

    def obstacle(self, subject: Subject) -> str:
        """Why this fit has no such output, if it has none."""
        return next((_NEEDS[need][1] for need in self.needs if not _NEEDS[need][0](subject)), "")


_NEEDS: dict[str, tuple[Callable[[Subject], bool], str]] = {
    "rows": (lambda s: not moments.sample_size(s.fit._problem.frame), "the data are a matrix"),
    "factors": (lambda s: bool(s.table.factors), "the model has no factors"),
    "gaps": (lambda s: _has_gaps(s.fit), "no value is missing"),
    "ordinal": (lambda s: bool(s.table.ordinal), "no item is ordinal"),
    "theories": (lambda s: s.has_theories, "there are no theories"),
}


def _has_gaps(fit: Fit) -> bool:
    data = fit._problem.data
    return bool(data.pair_counts.min() < len(data.kept))


def _report(subject: Subject) -> str:
    from semlab.exports.report import report  # the plotting libraries are slow to import

    return report(subject)


def _figure(name: str, title: str, *needs: str) -> Output:
    def make(subject: Subject) -> str:
        from semlab.exports.images import svg

        return svg(subject, name)

    return Output(title, FIGURE, make, needs)


def _all_tables(subject: Subject) -> dict[str, pd.DataFrame]:
    names = ["overview", "estimates", "standardized", "r_squared", "indices", "pairs", "theories"]
    chosen = [OUTPUTS[name] for name in names]
    return {each.title: each.make(subject) for each in chosen if not each.obstacle(subject)}


def _project(subject: Subject) -> bytes:
    return packed(replace(subject.fit._project(subject.plan), dataset=subject.dataset))


# The first with each suffix is that suffix's default.
OUTPUTS = {
    "report": Output("Report", (".html",), _report),
    "tables": Output("All tables", (".xlsx",), _all_tables),
    "estimates": Output("Estimates", TABLE, tables.estimates),
    "standardized": Output("Standardized estimates", TABLE, lambda s: tables.estimates(s, True)),
    "r_squared": Output("Explained variance", TABLE, tables.r_squared),
    "indices": Output("Fit indices", TABLE, tables.indices),
    "pairs": Output("Pairs of items", TABLE, tables.pairs),
    "theories": Output("Theories", TABLE, tables.theories, ("theories",)),
    "overview": Output("Convergence, fit and notes", TABLE, tables.overview),
    "scores": Output("Rows with factor scores", TABLE, tables.scores, ("rows", "factors")),
    "imputed": Output("Rows with imputed values", TABLE, tables.imputed, ("rows", "gaps")),
    "diagram": _figure("diagram", "Path diagram"),
    "forest": _figure("forest", "Estimates with intervals"),
    "traces": _figure("traces", "Slowest chains"),
    "residuals": _figure("residuals", "Map of residuals"),
    "ppp": _figure("ppp", "Posterior predictive check"),
    "thresholds": _figure("thresholds", "Thresholds", "ordinal"),
    "masses": _figure("masses", "Theories' prior and posterior mass", "theories"),
    "draws": Output(
        "Draws, for ArviZ", (".nc",), lambda s: arviz_adapter.netcdf(s.fit._posterior())
    ),
    "script": Output("Python script", (".py",), python_script),
    "lavaan": Output(
        "lavaan syntax", (".lav", ".txt"), lambda s: lavaan_syntax(s.table, s.dataset.frame)
    ),
    "lavaan_data": Output(
        "Data for lavaan", (".csv",), lambda s: lavaan_data(s.fit._problem), ("rows",)
    ),
    "project": Output("Project", (".semlab",), _project),
}


def export(
    fit: Fit,
    path: disk.FilePath,
    what: str | None = None,
    *,
    theories: Any = None,
    standardized: bool = False,
    prob: float = 0.95,
) -> None:
    """Write a report, table, figure, the draws or a script; the path's suffix gives the file type.

    Args:
        what: The output's name, such as "scores" or "forest". By default the file's own name if it
            is such a name, and else the usual output for its suffix.
        theories: Texts by name, or a Comparison. By default those that were saved with the fit.
        standardized: Whether figures show the standardized solution.
        prob: The level of intervals.
    """
    if not isinstance(fit, Fit):
        raise SemlabError(f"export needs a Fit from semlab.fit, not a {type(fit).__name__}.")
    target = disk.as_path(path)
    name = output_for(target, what)
    subject = Subject(fit, fit._dataset, fit._plan.with_theories(theories), prob, standardized)
    written = content(subject, name, target.suffix.lower())
    disk.write_bytes(target, written.content)
    for caution in written.cautions:
        warnings.warn(caution, stacklevel=2)


def output_for(path: Path, what: str | None) -> str:
    """The name of the output that is meant, if it can be written to this path."""
    disk.check_writable(path)
    suffix = path.suffix.lower()
    suited = [name for name, output in OUTPUTS.items() if suffix in output.suffixes]
    if what is None and suited:
        return path.stem.lower() if path.stem.lower() in suited else suited[0]
    if what is None:
        suffixes = dict.fromkeys(each for output in OUTPUTS.values() for each in output.suffixes)
        raise SemlabError(f"The name {path.name} must end in one of {listing(suffixes, 20)}.")
    if what not in list(OUTPUTS):
        raise SemlabError(f"There is no output called {what}. {suggestion(str(what), OUTPUTS)}")
    if what not in suited:
        raise SemlabError(f"The file for {what} must end in {' or '.join(OUTPUTS[what].suffixes)}.")
    return what


def content(subject: Subject, name: str, suffix: str) -> Written:
    from semlab.exports import spreadsheets

    output = OUTPUTS[name]
    if (obstacle := output.obstacle(subject)) and obstacle != _NEEDS["gaps"][1]:
        raise SemlabError(f"This fit has no output {name}, because {obstacle}.")
    made = output.make(subject)
    if isinstance(made, bytes):
        return Written(made)
    if suffix == ".csv":
        return Written(spreadsheets.as_csv(made))
    if suffix == ".xlsx":
        sheets = made if isinstance(made, dict) else {output.title: made}
        workbook = spreadsheets.as_workbook(sheets, rounded="rows" not in output.needs)
        return Written(workbook, spreadsheets.workbook_cautions(sheets))
    if suffix == ".png":
        from semlab.exports.images import png, png_cautions

        return Written(png(made), png_cautions(made))
    return Written(made.encode("utf-8", "replace"))
