"""The project file: a ZIP archive of one JSON document, plain arrays, and the user's own file."""

import io
import itertools
import json
import zipfile
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np
import pandas as pd

from semlab import limits
from semlab.data.dataset import DataFile, Dataset
from semlab.data.examples import EXAMPLES
from semlab.errors import SemlabError
from semlab.model.problem import Problem, pose
from semlab.model.table import Keys, ParameterTable
from semlab.results.project import datasets
from semlab.results.project.entries import number, texts, typed
from semlab.results.project.frames import Get, Put, frame_from_json, frame_to_json
from semlab.results.project.migrating import migrated
from semlab.results.project.plan import Plan
from semlab.sampler.history import Sample
from semlab.sampler.modes import Mode
from semlab.sampler.runner import Ending, FinishedRun
from semlab.sampler.settings import checked_settings
from semlab.version import VERSION

FORMAT_VERSION = 2
_DOCUMENT, _SOURCE = "project.json", "source"
_ENDINGS = {"converged": Ending.CONVERGED, "length": Ending.LAST_SWEEP, "stopped": Ending.STOPPED}


@dataclass(frozen=True)
class StoredRun:
    parameters: list[str]
    sample: Sample
    ending: Ending
    keys: Keys = ()
    modes: tuple[Mode, ...] = ()


@dataclass(frozen=True)
class Project:
    dataset: Dataset
    plan: Plan
    run: StoredRun | None = None
    pinned: tuple[tuple[str, "Project"], ...] = ()  # other fits by name, for comparing

    def finished_run(self, problem: Problem | None = None) -> FinishedRun:
        """With no draws if there was no run. Raises if the model cannot be fitted to the data."""
        problem = problem or pose(
            self.plan.model(), self.dataset.frame, bool(self.plan.window.get("forced"))
        )
        settings = checked_settings(**self.plan.settings)
        names = [parameter.name for parameter in problem.table.stored]
        none = np.empty((settings.chains, 0, len(names)))
        unrun = Sample(none, 0, settings.least_warmup, 1, {}, none)
        run = self.run or StoredRun(names, unrun, Ending.STOPPED, problem.table.keys)
        if not _belongs(run, problem.table) or len(run.sample.draws) != settings.chains:
            raise SemlabError("The project file is damaged: its draws are not those of its model.")
        order = list(map(run.parameters.index, names))
        lead, draws = (part.take(order, axis=2) for part in (run.sample.lead, run.sample.draws))
        sample = replace(run.sample, lead=lead, draws=draws)
        return FinishedRun(
            problem.with_keys(run.keys), settings, sample, run.ending, list(run.modes)
        )


def _belongs(run: StoredRun, table: ParameterTable) -> bool:
    known = {each.name for each in table.parameters}
    return (
        sorted(run.parameters) == sorted(each.name for each in table.stored)
        and dict(run.keys).keys() == table.key_of.keys()
        and all(mode.standardized.keys() == run.modes[0].standardized.keys() for mode in run.modes)
        and all(mode.standardized.keys() <= known for mode in run.modes)
    )


def is_project(name: str, content: bytes) -> bool:
    return name.lower().endswith(".semlab") or content[30:42] == _DOCUMENT.encode()


def packed(project: Project) -> bytes:
    members: dict[str, bytes] = {}
    names = (f"arrays/{number}.npy" for number in itertools.count())

    def put(array: np.ndarray) -> str:
        buffer, name = io.BytesIO(), next(names)
        np.save(buffer, array, allow_pickle=False)
        members[name] = buffer.getvalue()
        return name

    dataset = project.dataset
    document = {
        "format": "semlab project",
        "version": FORMAT_VERSION,
        "written_by": VERSION,
        **project.plan.to_json(),
        "data": datasets.history_to_json(dataset) | {"table": frame_to_json(dataset.original, put)},
        "run": project.run and _run_to_json(project.run, put),
        "pinned": [_pinned_to_json(name, each, dataset, put) for name, each in project.pinned],
    }
    members = {_DOCUMENT: json.dumps(document, allow_nan=False).encode()} | members
    members |= {_SOURCE: dataset.file.content} if dataset.file else {}
    limits.check_bytes(sum(map(len, members.values())), limits.UNPACKED_BYTES, "would have")
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return result.getvalue()


def unpacked(content: bytes | IO[bytes]) -> Project:
    file = io.BytesIO(content) if isinstance(content, bytes) else content
    if file.read(2) != b"PK":
        raise _not_a_project()
    try:
        with zipfile.ZipFile(file) as archive:
            refusal = _refusal(archive)
            project = None if refusal else _read(archive)
    except MemoryError:
        raise SemlabError(
            "The project needs more memory than is free, or else its file is damaged."
        ) from None
    except Exception as error:  # the readers of archives and arrays have no one kind for damage
        raise SemlabError(
            f"The project file is damaged or incomplete ({str(error)[:120]}). If it was copied or "
            "downloaded, fetch it again."
        ) from None
    if project is None:
        raise refusal or _not_a_project()
    return project


def _not_a_project() -> SemlabError:
    return SemlabError(
        "The file is not a semlab project, which Save and fit.save write. Read a data file with "
        "semlab.read_data."
    )


def _refusal(archive: zipfile.ZipFile) -> SemlabError | None:
    """Why an archive that may well be whole is not read."""
    if _DOCUMENT not in archive.namelist():
        return _not_a_project()
    try:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_bytes(size, limits.UNPACKED_BYTES, "unpacks to")
    except SemlabError as error:
        return error
    document = json.loads(_member(archive, _DOCUMENT))
    if typed(document["version"], int) > FORMAT_VERSION:
        return SemlabError(
            f"The project was saved by a newer semlab, in format {document['version']}. This is "
            f"semlab {VERSION}, which reads formats up to {FORMAT_VERSION}. Upgrade it to open the "
            "file."
        )
    return None


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more of it than the archive declares, which has been checked against the limit."""
    with archive.open(name) as file:
        return file.read(archive.getinfo(name).file_size + 1)


def _read(archive: zipfile.ZipFile) -> Project:
    unread = set(archive.namelist())

    def get(name: str) -> np.ndarray:
        unread.remove(name)  # once each, so that the limit on size holds
        return np.lib.format.read_array(io.BytesIO(_member(archive, name)), allow_pickle=False)

    document = migrated(json.loads(_member(archive, _DOCUMENT)))
    data, file = document["data"], None
    if data["file"]:
        name, options = typed(data["file"]["name"], str), datasets.options_from_json(data)
        file = DataFile(name, _member(archive, _SOURCE), options)
    example = data["example"] if data["example"] in EXAMPLES else ""
    table = frame_from_json(data["table"], get)
    dataset = Dataset(typed(data["title"], str), table, file=file, example=example)
    run = document["run"] and _run_from_json(document["run"], get)
    pinned = tuple(_pinned_from_json(each, table, get) for each in document.get("pinned", []))
    dataset = dataset.with_steps(datasets.steps_from_json(data))
    return Project(dataset, Plan.from_json(document), run, pinned)


def _pinned_to_json(name: str, fit: Project, main: Dataset, put: Put) -> dict[str, Any]:
    """With a table only if that is not the project's own."""
    original = fit.dataset.original
    is_shared = original is main.original or (
        original.equals(main.original) and original.attrs == main.original.attrs
    )
    history = datasets.history_to_json(replace(fit.dataset, file=None))
    return {
        "name": name,
        **fit.plan.to_json(),
        "data": history | {"table": None if is_shared else frame_to_json(original, put)},
        "run": fit.run and _run_to_json(fit.run, put),
    }


def _pinned_from_json(stored: Any, main: pd.DataFrame, get: Get) -> tuple[str, Project]:
    data = stored["data"]
    table = frame_from_json(data["table"], get) if data["table"] else main
    dataset = Dataset(typed(data["title"], str), table).with_steps(datasets.steps_from_json(data))
    fit = Project(dataset, Plan.from_json(stored), _run_from_json(stored["run"], get))
    return typed(stored["name"], str), fit


def _run_to_json(run: StoredRun, put: Put) -> dict[str, Any]:
    sample, endings = run.sample, {ending: name for name, ending in _ENDINGS.items()}
    return {
        "parameters": run.parameters,
        "draws": put(sample.draws),
        "warmup_draws": put(sample.lead),
        "sweeps": sample.sweeps,
        "warmup": sample.warmup,
        "thin": sample.thin,
        "acceptance": sample.acceptance,
        "ending": endings.get(run.ending, "stopped"),
        "keys": dict(run.keys),
        "modes": [mode._asdict() for mode in run.modes],
    }


def _run_from_json(stored: Any, get: Get) -> StoredRun:
    names = list(texts(stored["parameters"]))
    lead, draws = (get(stored[key]).astype(float) for key in ("warmup_draws", "draws"))
    sweeps, warmup, thin = (typed(stored[key], int) for key in ("sweeps", "warmup", "thin"))
    rows = np.concatenate([lead, draws], axis=1)
    whole = rows.shape[1:] in [(sweeps // thin + 1, len(names)), (0, len(names))]
    split = draws.shape[1] == max(0, rows.shape[1] - warmup // thin - 1)
    if not (whole and split and min(sweeps, warmup, thin - 1) >= 0 and np.isfinite(rows).all()):
        raise ValueError("the draws do not match their description")
    sample = Sample(draws, sweeps, warmup, thin, _numbers(stored["acceptance"]), lead)
    keys = tuple(_numbers(stored["keys"]).items())
    modes = (
        Mode(number(each["share"]), _numbers(each["standardized"])) for each in stored["modes"]
    )
    return StoredRun(names, sample, _ENDINGS[stored["ending"]], keys, tuple(modes))


def _numbers(stored: Any) -> dict[str, float]:
    return {name: number(value) for name, value in stored.items()}
