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
from semlab.exports.subject import file_stem
from semlab.results.fit import Fit
from semlab.results.project.archive import Project, is_project, packed, unpacked
from semlab.ui.files.keeping import Keeper
from semlab.ui.files.plans import adopt_plan, plan_of
from semlab.ui.markup import ASSETS, asset
from semlab.ui.messenger import Messenger
from semlab.ui.sampling import Sampling

Result = TypeVar("Result")


class FileButtons(Messenger):
    work = param.String(doc="What the tab is to keep.")
    whole_page = param.Boolean(False, doc="Whether the page is semlab's own, unlike a notebook.")
    largest_file = param.Integer(limits.FILE_BYTES)
    largest_project = param.Integer(limits.UNPACKED_BYTES)

    _esm = ASSETS / "files.js"
    _stylesheets: ClassVar = [asset("files.css")]

    def download(self, name: str, content: bytes) -> None:
        self._send_msg({"name": name, "content": content})


class Desk(param.Parameterized):
    error = param.String("", doc="Why the last file was not opened or written.")
    busy = param.String("", doc="What is being done.")
    unread = param.ClassSelector(class_=DataFile, instantiate=False, doc="Until options settle it.")
    opened = param.String("", doc='Set to "data" or "project" whenever one has been opened.')

    def __init__(self, sampling: Sampling) -> None:
        super().__init__()
        self._sampling, self._workspace = sampling, sampling.workspace
        self._keeper, self._keeps = Keeper(), False
        self._upload: tuple[str, int, bytearray] | None = None
        self._tasks: dict[Hashable, str] = {}
        self.buttons = FileButtons(align="center", margin=(0, 4))
        self.buttons.on_message(self._receive)
        self._workspace.param.watch(self._keep, ["draft", "standardized", "prob", "progress"])
        self._workspace.param.watch(lambda _: self.param.update(error="", unread=None), "draft")
        sampling.clock.on_close(self._keeper.close)

    def open(self, name: str, content: bytes) -> None:
        """A project, or else data for the model as it stands."""
        self.unread = None
        if is_project(name, content):
            self._attempt("open", f"Opening {name}", lambda: unpacked(content), self._show_project)
        else:
            file = DataFile(name, content)
            self._read(file, lambda: self._keeper.opened(file))

    def read_again(self, options: Options) -> None:
        old = self._workspace.draft.dataset
        steps, source = (() if self.unread else old.steps), self.unread or old.file
        if source is not None:
            file = replace(source, options=options)
            self._read(file, lambda: Dataset.of_file(file).with_possible_steps(steps))

    def save(self) -> None:
        sampling, dataset = self._sampling, self._workspace.draft.dataset
        runner, plan = sampling.runner if sampling.is_current else None, plan_of(self._workspace)

        def make() -> bytes:
            return packed(Project(dataset, plan, Fit(runner)._stored_run() if runner else None))

        self.download(f"{file_stem(dataset)}.semlab", make)

    def download(self, name: str, make: Callable[[], bytes]) -> None:
        self._attempt(
            ("write", name), f"Writing {name}", make, lambda made: self.buttons.download(name, made)
        )

    def _receive(self, message: dict[str, Any]) -> None:
        action = message["action"]
        if action == "begin":
            self._begin(str(message["name"]), int(message["size"]))
        elif action == "part" and self._upload and len(self._upload[2]) < self._upload[1]:
            self._upload[2].extend(memoryview(message["part"]))
        elif action == "end" and self._upload:
            (name, size, content), self._upload = self._upload, None
            if len(content) == size:
                self.open(name, bytes(content))
            else:
                self.param.update(busy="", error=f"{name} did not arrive whole. Open it again.")
        elif action == "save":
            self.save()
        elif action == "restore" and not self._keeps:
            self._restore(message["work"])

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

    def _read(self, file: DataFile, read: Callable[[], Dataset]) -> None:
        def work() -> Dataset:
            dataset = read()
            dataset.suspects  # noqa: B018  (slow for a wide file, so found here)
            return dataset

        def show(dataset: Dataset) -> None:
            self._workspace.edit(replace(self._workspace.draft, dataset=dataset))
            self.opened = "data"

        def failed() -> None:
            self.param.update(unread=file, opened="data")

        self._attempt("open", f"Opening {file.name}", work, show, failed)

    def _show_project(self, project: Project) -> None:
        workspace = self._workspace
        adopt_plan(workspace, project.dataset, project.plan)
        if project.run and project.run.sample.draws.size and workspace.ready:
            self._sampling.show_finished(project.finished_run(workspace.ready[0]))
        self.opened = "project"

    def _restore(self, work: str) -> None:
        self._keeps = True
        if found := self._keeper.restored(work):
            dataset, plan = found
            adopt_plan(self._workspace, dataset, plan)
            if dataset.original.empty:
                self.error = (
                    "Your model and theories are back, but semlab no longer holds their data. "
                    f"Open {dataset.title if dataset.title != 'data' else 'the project'} again."
                )
        self._keep()

    def _keep(self, *_: object) -> None:
        if self._keeps:
            workspace = self._workspace
            self.buttons.work = self._keeper.written(workspace.draft, plan_of(workspace))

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
