"""What a page tells its tab to keep, and taking that up again after a reload."""

import json

from semlab.results.project.entries import DAMAGE
from semlab.ui.files.keeping import Keeper
from semlab.ui.workspace import Workspace
from semlab.wording import listing


class TabStore:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.keeper, self._before_lesson = Keeper(), Keeper()

    def written(self) -> str:
        workspace, before = self._workspace, self._workspace.before_lesson
        stored = self.keeper.written(workspace.work, workspace.progress, workspace.set_aside)
        stored["before_lesson"] = before and self._before_lesson.written(before, {}, {})
        return json.dumps(stored | {"unsaved": workspace.has_unsaved_work})

    def restore(self, text: str) -> str:
        """Returns a sentence on what is lost, if anything is."""
        workspace = self._workspace
        try:
            stored = json.loads(text)
            found, earlier = self.keeper.restored(stored), stored.get("before_lesson")
            before = earlier and self._before_lesson.restored(earlier).work
        except DAMAGE:
            return ""
        workspace.open(found.work, found.progress, saved=not stored.get("unsaved", True))
        workspace.param.update(before_lesson=before, set_aside=dict(found.set_aside))
        if before and not stored.get("unsaved"):
            workspace.mark_saved(before)
        dataset, lost = found.work.draft.dataset, []
        if dataset.original.empty:
            lost.append(
                "Your model and theories are back, but semlab no longer holds their data. "
                f"Open {dataset.title if dataset.title != 'data' else 'the project'} again."
            )
        if found.lost_pins:
            lost.append(
                f"The pinned fits ({listing(found.lost_pins)}) are no longer held. A project that "
                "was saved with them has them."
            )
        return " ".join(lost)

    def close(self) -> None:
        self.keeper.close()
        self._before_lesson.close()
