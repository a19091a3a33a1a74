"""`semlab fit`: from files to a printed table and files."""

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from semlab import disk, fitting
from semlab.cli.arguments import SETTINGS, reading_options
from semlab.data.dataset import DataFile, Dataset
from semlab.data.reading.decoding import decoded
from semlab.data.reading.options import checked_options
from semlab.errors import SemlabError
from semlab.exports import tables
from semlab.exports.catalogue import OUTPUTS, content, output_for
from semlab.exports.subject import Subject
from semlab.model.indicators import read_indicators
from semlab.model.model import Model
from semlab.model.priors import Priors
from semlab.model.problem import pose
from semlab.results.summaries import check_level
from semlab.theories.comparison import read_named
from semlab.theories.space import Space
from semlab.wording import counted


def run(given: argparse.Namespace) -> bool:
    """Say whether the chains converged. Whatever can be refused is refused before they start."""
    check_level(given.prob)
    files = [_target(text, given) for text in given.out]
    options = checked_options(**reading_options(given))
    dataset = Dataset.of_file(DataFile(*disk.read_bytes(given.data), options))
    model, theories = _model(given, dataset.frame), dict(given.theory)
    if len(theories) < len(given.theory):
        raise SemlabError("Each theory needs a name of its own.")
    space = Space.of(pose(model, dataset.frame).table, True)
    for name, text in theories.items():
        read_named(name, text, space)
    folder = _folder(given.out_dir) if given.out_dir else None

    settings = {name: value for name in SETTINGS if (value := getattr(given, name)) is not None}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The run has not converged")  # the notes will say so
        fit = fitting.fit(model, dataset.frame, progress=given.progress, **settings)
    subject = Subject(
        fit, dataset, fit._plan.with_theories(theories), given.prob, given.standardized
    )
    for name, output in OUTPUTS.items() if folder else ():
        if folder and not output.obstacle(subject):
            files.append((name, folder / f"{name}{output.suffixes[0]}"))
    failures = [failure for name, path in files if (failure := _write(subject, name, path))]
    print(_results(subject))
    if failures:
        raise SemlabError(" ".join(failures))
    if not fit.converged:
        print(f"semlab: {fit._convergence_note()}", file=sys.stderr)
    return fit.converged


def _target(text: str, given: argparse.Namespace) -> tuple[str, Path]:
    name, mark, rest = text.partition("=")
    named = bool(mark) and name.isidentifier()
    path = disk.as_path(rest if named else text)
    for source in (given.data, given.model):
        if path.exists() and _is_file(source) and path.samefile(disk.as_path(source)):
            raise SemlabError(f"{path} is an input, and would be overwritten. Choose another name.")
    return output_for(path, name if named else None), path


def _folder(name: str) -> Path:
    folder = disk.as_path(name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SemlabError(f"The folder {name} cannot be made: {error.strerror}.") from None
    return folder


def _is_file(text: str) -> bool:
    try:
        return disk.as_path(text).exists()
    except OSError:  # too long for a name
        return False


def _model(given: argparse.Namespace, data: pd.DataFrame) -> Model:
    options = {
        "ordered": True if given.ordered == ["all"] and "all" not in data else given.ordered,
        "residuals": given.residuals,
        "scale": given.scale,
        "priors": Priors(**{name: _prior_value(text) for name, text in given.prior}),
    }
    inline = "~" in given.model[1:] and not _is_file(given.model)
    source = given.model.encode() if inline else disk.read_bytes(given.model)[1]
    text = decoded(source)
    if "~" in text or "1" not in text:
        if given.markers:
            raise SemlabError("--markers is for a 0/1 matrix. In syntax, list each marker first.")
        return Model(text, **options)
    matrix, items = read_indicators(source), None
    if not isinstance(matrix.index[0], str):
        if len(matrix) != len(data.columns):
            raise SemlabError(
                f"The 0/1 matrix has {counted(len(matrix), 'row')}, but the data have "
                f"{counted(len(data.columns), 'column')}. Give it a row for each column, or begin "
                "each row with its item's name."
            )
        items = data.columns
    return Model.from_indicators(matrix, items=items, markers=given.markers, **options)


def _prior_value(text: str) -> Any:
    try:
        return float(text)
    except ValueError:
        return {"true": True, "false": False}.get(text.lower(), text)


def _write(subject: Subject, name: str, path: Path) -> str:
    """Why the file was not written, if it was not. One failure must not lose the other files."""
    try:
        written = content(subject, name, path.suffix.lower())
        disk.write_bytes(path, written.content)
    except SemlabError as error:
        return str(error)
    print(f"Wrote {path}", *written.cautions, sep="\n", file=sys.stderr)
    return ""


def _results(subject: Subject) -> str:
    fit = subject.fit
    summary = fit.summary(subject.standardized, subject.prob)
    scale = "Standardized estimates" if subject.standardized else "Estimates"
    parts = [f"{scale}, with {subject.level} HPD intervals\n{_printed(summary)}"]
    if subject.table.lasso:
        flagged = tables.pairs(subject).query("flagged").set_index("pair")
        shown = flagged[["covariance", "hpd_low", "hpd_high", "correlation"]]
        parts.append(f"Flagged residual pairs\n{_printed(shown) if len(shown) else 'None'}")
    if subject.has_theories:
        parts.append(f"Theories\n{subject.comparison!r}")
    return "\n\n".join([*parts, f"PPP {fit.ppp:.3f}; seed {fit.seed}\n{fit!r}"])


def _printed(table: pd.DataFrame) -> str:
    def number(value: float) -> str:
        return f"{value:.2e}" if 0 < abs(value) < 0.0005 else f"{value:.3f}"

    formats: Any = {name: "{:.0f}".format if name == "ess_bulk" else number for name in table}
    with pd.option_context("display.max_colwidth", None):
        return table.rename_axis(None).to_string(formatters=formats)
