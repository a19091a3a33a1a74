"""Figures as SVG and as PNG."""

import html
import io
import re
import threading
import warnings
from typing import Any

import matplotlib
import resvg_py

from semlab.exports import figures, fonts
from semlab.exports.subject import Subject
from semlab.model.parameters import Parameter
from semlab.plots.diagram.svg import Diagram, estimator
from semlab.wording import listing

_DOTS_PER_INCH = 300
_MOST_PIXELS = 8e7
_STYLE: Any = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "font.family": "sans-serif",
    "font.sans-serif": ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"],
    "font.size": 9,
    "figure.constrained_layout.use": True,
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "semlab",
    "text.parse_math": False,
    "text.usetex": False,
}
_lock = threading.Lock()  # Matplotlib keeps its style in one global store


def svg(subject: Subject, name: str) -> str:
    if name == "diagram":
        return _diagram(subject)
    if name == "masses":
        subject.comparison  # noqa: B018  (slow, so not under the lock)
    # The viewer's fonts draw the text, so a letter that Matplotlib's lack is no loss.
    warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from", UserWarning)
    result = io.StringIO()
    with _lock, matplotlib.rc_context(_STYLE):
        getattr(figures, name)(subject).savefig(result, format="svg", metadata={"Date": None})
    return result.getvalue()


def png(image: str) -> bytes:
    """At 300 dots an inch, unless that would be enormous."""
    found = re.search(r'<svg[^>]* width="([\d.]+)(pt)?" height="([\d.]+)', image)
    assert found is not None
    area = float(found[1]) * float(found[3]) * (96 / 72 if found[2] else 1) ** 2
    return bytes(
        resvg_py.svg_to_bytes(
            svg_string=image,
            background="#ffffff",
            dpi=96,
            zoom=min(_DOTS_PER_INCH / 96, (_MOST_PIXELS / area) ** 0.5),
            font_files=[fonts.FALLBACK],
            sans_serif_family="DejaVu Sans",
        )
    )


def png_cautions(image: str) -> tuple[str, ...]:
    if lacking := fonts.undrawable(html.unescape(re.sub(r"<[^>]*>", "", image))):
        return (
            f"No font on this computer has {listing(lacking)}, so the PNG shows boxes for them. "
            "Install one that does, such as Noto Sans; or save the figure as SVG.",
        )
    return ()


def _diagram(subject: Subject) -> str:
    table, flagged = subject.table, list[Parameter]()
    if table.lasso:
        pairs = subject.fit.residual_pairs(subject.prob)
        flagged = [table.find(name) for name in pairs.index[pairs.flagged]]
    return Diagram(table, flagged).svg(estimator(subject.fit._solution, subject.shows_standardized))
