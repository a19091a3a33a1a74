"""Work that outlives a reload.

The browser's tab keeps the model, theories and settings. Data are too large for it, so the server
holds them for a while, under a secret that only that tab knows.
"""

import asyncio
import contextlib
import json
import math
import secrets
import threading
import time
from dataclasses import replace
from typing import Any

import pandas as pd

from semlab.data.dataset import DataFile, Dataset
from semlab.data.examples import EXAMPLES
from semlab.results.project import datasets
from semlab.results.project.archive import FORMAT_VERSION
from semlab.results.project.entries import DAMAGE, typed
from semlab.results.project.migrating import migrated
from semlab.results.project.plan import Plan
from semlab.ui.draft import Draft

_HELD_SECONDS = 15 * 60  # after a page is closed
_HELD_BYTES = 500 * 10**6  # for all closed pages together

_held: dict[str, tuple[Dataset, float]] = {}  # each with the time at which it may go
_lock = threading.Lock()


class Keeper:
    def __init__(self) -> None:
        self._secret = secrets.token_urlsafe(24)
        self._awaited: tuple[Dataset, Any] | None = None  # a stand-in for lost data; their history

    def written(self, draft: Draft, plan: Plan) -> str:
        """The work as text for the tab."""
        dataset, history = draft.dataset, datasets.history_to_json(draft.dataset)
        awaited = self._awaited is not None and self._awaited[0] is dataset
        with _lock:
            _held.pop(self._secret, None)
            if not dataset.example and not awaited:
                _held[self._secret] = dataset, math.inf
        history = self._awaited[1] if self._awaited and awaited else history
        work = {"version": FORMAT_VERSION, **plan.to_json()}
        return json.dumps(work | {"data": history, "secret": self._secret})

    def restored(self, text: str) -> tuple[Dataset, Plan] | None:
        """None if the tab kept nothing that can be read. Lost data come as an empty table."""
        try:
            work = migrated(json.loads(text))
            history, plan = work["data"], Plan.from_json(work)
            steps, title = datasets.steps_from_json(history), typed(history["title"], str)
            if history["example"] in EXAMPLES:
                return Dataset.of_example(history["example"]).with_possible_steps(steps), plan
            _forget_old()
            with _lock:
                found = _held.get(work["secret"])
            if found and found[0].title == title:
                return found[0], plan
            if history["file"]:
                datasets.options_from_json(history), history["file"]["sha256"]
            self._awaited = Dataset(title, pd.DataFrame()), history
            return self._awaited[0], plan
        except DAMAGE:
            return None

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
            _held[self._secret] = _held[self._secret][0], time.monotonic() + _HELD_SECONDS
        _forget_old()
        with contextlib.suppress(RuntimeError):  # outside a server there is no loop
            asyncio.get_running_loop().call_later(_HELD_SECONDS + 1, _forget_old)


def _forget_old() -> None:
    room, now = _HELD_BYTES, time.monotonic()
    with _lock:
        for secret, (dataset, until) in sorted(_held.items(), key=lambda entry: -entry[1][1]):
            if until < math.inf:
                room -= 24 * dataset.original.size + len(
                    dataset.file.content if dataset.file else b""
                )
                if until < now or room < 0:
                    del _held[secret]
