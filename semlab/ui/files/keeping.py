"""Work that outlives a reload.

The browser's tab keeps the model, theories and settings. Data and pinned fits are too large for it,
so the server holds them for a while, under a secret that only that tab knows.
"""

import asyncio
import contextlib
import math
import secrets
import threading
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from semlab.data.dataset import DataFile, Dataset
from semlab.data.examples import EXAMPLES
from semlab.results.project import datasets
from semlab.results.project.archive import FORMAT_VERSION
from semlab.results.project.entries import texts, typed
from semlab.results.project.migrating import migrated
from semlab.results.project.plan import Plan
from semlab.ui.files.plans import plan_of, work_of
from semlab.ui.work import Work

_HELD_SECONDS = 15 * 60  # after a page is closed
_HELD_BYTES = 500 * 10**6  # for all closed pages together


class _Held(NamedTuple):
    work: Work
    set_aside: Mapping[str, Work]
    until: float  # the time at which it may go

    @property
    def size(self) -> int:
        works = [self.work, *self.set_aside.values()]
        data = [work.draft.dataset for work in works]
        draws = sum(2 * fit._sample.draws.nbytes for work in works for fit in work.pinned.values())
        return draws + sum(
            24 * d.original.size + len(d.file.content if d.file else b"") for d in data
        )


class Restored(NamedTuple):
    work: Work  # with an empty table, if the data are lost
    progress: dict[str, Any]
    set_aside: Mapping[str, Work]
    lost_pins: tuple[str, ...]


_held: dict[str, _Held] = {}
_lock = threading.Lock()


class Keeper:
    def __init__(self) -> None:
        self._secret = secrets.token_urlsafe(24)
        self._awaited: tuple[Dataset, Any] | None = None  # a stand-in for lost data; their history

    def written(
        self, work: Work, progress: Mapping[str, Any], set_aside: Mapping[str, Work]
    ) -> dict[str, Any]:
        """The work as JSON for the tab."""
        dataset, history = work.draft.dataset, datasets.history_to_json(work.draft.dataset)
        awaited = self._awaited is not None and self._awaited[0] is dataset
        with _lock:
            _held.pop(self._secret, None)
            if not (dataset.example or awaited) or work.pinned or set_aside:
                _held[self._secret] = _Held(work, set_aside, math.inf)
        return {
            "version": FORMAT_VERSION,
            **plan_of(work, progress).to_json(),
            "data": self._awaited[1] if self._awaited and awaited else history,
            "pinned": list(work.pinned),
            "secret": self._secret,
        }

    def restored(self, stored: Any) -> Restored:
        """Raises one of `DAMAGE` if the tab kept nothing that can be read."""
        stored = migrated(stored)
        plan = Plan.from_json(stored)
        _forget_old()
        with _lock:
            held = _held.get(stored["secret"])
        work = work_of(self._dataset(stored["data"], held), plan, held.work.pinned if held else {})
        lost = () if held else texts(stored.get("pinned", []))
        progress = typed(plan.window.get("progress", {}), dict)
        return Restored(work, progress, held.set_aside if held else {}, lost)

    def opened(self, file: DataFile) -> Dataset:
        """A file's data; as they were prepared, if it is the file that was lost."""
        history = self._awaited[1] if self._awaited else {"file": None}
        if not history["file"] or history["file"]["sha256"] != file.digest:
            return Dataset.of_file(file)
        dataset = Dataset.of_file(replace(file, options=datasets.options_from_json(history)))
        return dataset.with_possible_steps(datasets.steps_from_json(history))

    def close(self) -> None:
        with _lock:
            if self._secret not in _held:
                return
            until = time.monotonic() + _HELD_SECONDS
            _held[self._secret] = _held[self._secret]._replace(until=until)
        _forget_old()
        with contextlib.suppress(RuntimeError):  # outside a server there is no loop
            asyncio.get_running_loop().call_later(_HELD_SECONDS + 1, _forget_old)

    def _dataset(self, history: Any, held: _Held | None) -> Dataset:
        steps, title = datasets.steps_from_json(history), typed(history["title"], str)
        if history["example"] in EXAMPLES:
            return Dataset.of_example(history["example"]).with_possible_steps(steps)
        found = held and held.work.draft.dataset
        if found and found.title == title and not found.original.empty:
            return found
        if history["file"]:
            datasets.options_from_json(history), history["file"]["sha256"]
        self._awaited = Dataset(title, pd.DataFrame()), history
        return self._awaited[0]


def _forget_old() -> None:
    room, now = _HELD_BYTES, time.monotonic()
    with _lock:
        for secret, held in sorted(_held.items(), key=lambda entry: -entry[1].until):
            if held.until < math.inf:
                room -= held.size
                if held.until < now or room < 0:
                    del _held[secret]
