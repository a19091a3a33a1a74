"""Opening, saving and downloading, with the slow parts off the page's thread."""

import logging
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

import param

from semlab import limits
from semlab.data.dataset import DataFile, Dataset
from semlab.data.reading.options import Options
from semlab.errors import SemlabError
from semlab.exports.catalogue import Written
from semlab.exports.subject import file_stem
from semlab.results.fit import Fit
from semlab.results.loading import fit_of
from semlab.results.project.archive import Project, is_project, packed, unpacked
from semlab.results.project.entries import typed
from semlab.ui.files.plans import plan_of, work_of
from semlab.ui.files.reloading import TabStore
from semlab.ui.markup import ASSETS, asset
from semlab.ui.messenger import Messenger
from semlab.ui.sampling import Sampling
from semlab.ui.work import Work

Result = TypeVar("Result")


class FileButtons(Messenger):
    work = param.String(doc="What the tab is to keep.")
    whole_page = param.Boolean(False, doc="Whether the page is semlab's own, unlike a notebook.")
    unsaved = param.Boolean(False, doc="Whether the tab should ask before it closes.")
    parts_received = param.Integer(0, doc="Of uploads. The browser sends the next when it rises.")
    largest_file = param.Integer(limits.FILE_BYTES)
    largest_project = param.Integer(limits.UNPACKED_BYTES)

    _esm = ASSETS / "files.js"
    _stylesheets: ClassVar = [asset("files.css")]

    def download(self, name: str, content: bytes) -> None:
        self._send_msg({"name": name, "content": content})


class Desk(param.Parameterized):
    error = param.String("", doc="Why the last file was not opened or written.")
    caution = param.String("", doc="What the last file that was written could not hold.")
    busy = param.String("", doc="What is being done.")
    unread = param.ClassSelector(class_=DataFile, instantiate=False, doc="Until options settle it.")
    opened = param.String("", doc='Set to "data" or "project" whenever one has been opened.')

    def __init__(self, sampling: Sampling) -> None:
        super().__init__()
        self._sampling, self._workspace = sampling, sampling.workspace
        self._store, self._keeps = TabStore(self._workspace), False
        self._upload: tuple[str, int, bytearray] | None = None
        self._tasks: dict[Hashable, str] = {}
        self.buttons = FileButtons(align="center", margin=(0, 4))
        self.buttons.on_message(self._receive)
        kept = ["draft", "standardized", "prob", "progress", "pinned", "set_aside", "before_lesson"]
        self._workspace.param.watch(self._keep, [*kept, "saves"])
        self._workspace.param.watch(
            lambda _: self.param.update(error="", caution="", unread=None), "draft"
        )
        sampling.clock.on_close(self._store.close)

    def open(self, name: str, content: bytes) -> None:
        """A project, or else data for the model as it stands."""
        self.unread = None
        if is_project(name, content):
            self._attempt(
                "open",
                f"Opening {name}",
                lambda: _with_its_work(unpacked(content)),
                self._show_project,
            )
        else:
            file = DataFile(name, content)
            self._read(file, lambda: self._store.keeper.opened(file), is_new=True)

    def read_again(self, options: Options) -> None:
        old = self._workspace.draft.dataset
        steps, source = (() if self.unread else old.steps), self.unread or old.file
        if source is not None:
            file = replace(source, options=options)
            self._read(
                file,
                lambda: Dataset.of_file(file).with_possible_steps(steps),
                is_new=bool(self.unread),
            )

    def save(self) -> None:
        sampling, work = self._sampling, self._workspace.work
        runner = sampling.runner if sampling.is_current else None
        dataset, plan = work.draft.dataset, plan_of(work, self._workspace.progress)

        def make() -> Written:
            pinned = tuple((name, fit._project(fit._plan)) for name, fit in work.pinned.items())
            run = Fit(runner)._stored_run() if runner else None
            return Written(packed(Project(dataset, plan, run, pinned)))

        self.download(
            f"{file_stem(dataset)}.semlab", make, lambda: self._workspace.mark_saved(work)
        )

    def download(
        self, name: str, make: Callable[[], Written], then: Callable[[], None] = lambda: None
    ) -> None:
        def send(written: Written) -> None:
            self.buttons.download(name, written.content)
            self.caution = " ".join(written.cautions)
            then()

        self._attempt(("write", name), f"Writing {name}", make, send)

    def _receive(self, message: dict[str, Any]) -> None:
        action = message["action"]
        if action == "begin":
            self._begin(str(message["name"]), int(message["size"]))
        elif action == "part":
            if self._upload and len(self._upload[2]) < self._upload[1]:
                self._upload[2].extend(memoryview(message["part"]))
            self.buttons.parts_received += 1
        elif action == "end" and self._upload:
            (name, size, content), self._upload = self._upload, None
            if len(content) == size:
                self.open(name, bytes(content))
            else:
                self.param.update(busy="", error=f"{name} did not arrive whole. Open it again.")
        elif action == "save":
            self.save()
        elif action == "restore" and not self._keeps:
            self.error, self._keeps = self._store.restore(message["work"]) or self.error, True
            self._keep()

    def _begin(self, name: str, size: int) -> None:
        self._upload = None
        try:
            limits.check_bytes(
                size, limits.UNPACKED_BYTES if is_project(name, b"") else limits.FILE_BYTES
            )
        except SemlabError as error:
            self.param.update(error=f"{name} was not opened. {error}", busy="")
        else:
            self._upload = name, size, bytearray()
            self.param.update(error="", busy=f"Opening {name}…")

    def _read(self, file: DataFile, read: Callable[[], Dataset], is_new: bool) -> None:
        def work() -> Dataset:
            dataset = read()
            dataset.suspects  # noqa: B018  (slow for a wide file, so found here)
            return dataset

        def show(dataset: Dataset) -> None:
            if is_new:
                self._workspace.open_data(dataset)
            else:
                self._workspace.edit(replace(self._workspace.draft, dataset=dataset))
            self.opened = "data"

        def failed() -> None:
            self.param.update(unread=file, opened="data")

        self._attempt("open", f"Opening {file.name}", work, show, failed)

    def _show_project(self, opened: tuple[Project, Work]) -> None:
        (project, work), workspace = opened, self._workspace
        workspace.open(work, typed(project.plan.window.get("progress", {}), dict), saved=True)
        if project.run and project.run.sample.draws.size and workspace.ready:
            self._sampling.show_finished(project.finished_run(workspace.ready[0]))
        self.opened = "project"

    def _keep(self, *_: object) -> None:
        self.buttons.unsaved = self._workspace.has_unsaved_work
        if self._keeps:
            self.buttons.work = self._store.written()

    def _attempt(
        self,
        key: Hashable,
        doing: str,
        work: Callable[[], Result],
        then: Callable[[Result], None],
        otherwise: Callable[[], None] = lambda: None,
    ) -> None:
        """A failure is shown, and leaves the run and the draft as they are."""

        def guarded() -> Result | Exception:
            try:
                return work()
            except Exception as error:
                return error

        def arrive(outcome: Result | Exception) -> None:
            del self._tasks[key]
            self.busy = " ".join(self._tasks.values())
            try:
                if isinstance(outcome, Exception):
                    raise outcome
                then(outcome)
            except Exception as error:
                if not isinstance(error, SemlabError):
                    logging.getLogger("semlab").error("%s failed", doing, exc_info=error)
                self.error = f"{doing} failed. {error}"
                otherwise()

        self._tasks[key] = f"{doing}…"
        self.param.update(error="", busy=" ".join(self._tasks.values()))
        self._sampling.clock.compute(key, guarded, arrive)


def _with_its_work(project: Project) -> tuple[Project, Work]:
    pinned = {name: fit_of(each) for name, each in project.pinned}
    return project, work_of(project.dataset, project.plan, pinned)
