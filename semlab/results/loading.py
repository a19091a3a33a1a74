"""From a project file back to its Fit."""

from semlab import disk, limits
from semlab.errors import SemlabError
from semlab.results.fit import Fit
from semlab.results.project.archive import Project, unpacked


def load(source: disk.Source) -> Fit:
    """Open a project that `Fit.save` or the window wrote. Nothing is sampled again."""
    with disk.seekable(source, limits.UNPACKED_BYTES) as file:
        project = unpacked(file)
    return fit_of(project)


def fit_of(project: Project) -> Fit:
    try:
        fit = Fit(project.finished_run())
    except SemlabError as error:
        error.args = (f"The project's model cannot be fitted; mend it in the window. {error}",)
        raise
    fit._plan, fit._dataset, fit._pinned = project.plan, project.dataset, project.pinned
    return fit
