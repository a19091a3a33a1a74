"""Faults of Panel that would show in the window, and what we do about them."""

import functools
import logging
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.io import document
from panel.io.resources import LOCAL_DIST
from tornado.websocket import WebSocketClosedError


@functools.cache
def apply() -> None:
    logging.getLogger("asyncio").addFilter(_is_news)
    if all(hasattr(document, name) for name in ("_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK")):
        document._dispatch_msgs = functools.partial(_send_all, document._dispatch_msgs)


def serve_own_style_sheets(page: Any) -> None:
    """Panel says where they are only as it writes a page's HTML, and else takes its site's.

    A page that is slow to connect, or connects to another process, is built again without that.
    """
    path = f"{pn.state.rel_path}/{LOCAL_DIST}" if pn.state.rel_path else LOCAL_DIST
    page.template_variables.setdefault("dist_url", path)


def _is_news(record: logging.LogRecord) -> bool:
    """Keep a page that is closed in mid-frame from leaving a traceback in the terminal.

    Panel awaits its writes on the page's next tick. A closed page has none, so asyncio reports
    the write that failed as an exception that was never retrieved.
    """
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


async def _send_all(send: Any, page: Any) -> None:
    """Panel 1.9 queues messages behind a flag, which each sender lowers when its own are written.

    A message that was queued meanwhile then finds the flag down, and stays until another follows.
    If it is a run's last frame, none does, and the page would look busy for ever. Panel 1.11
    has neither this queue nor the fault, and is left alone.
    """
    if page in document._WRITE_MSGS:
        document._WRITE_BLOCK[page] = True
    await send(page)


class SteadyHTML(pn.pane.HTML):
    """An HTML pane that keeps its style sheets when its text changes.

    Panel sends them again, and in a notebook then names its own site in place of the inlined ones.
    """

    def _update(self, ref: str, model: Any) -> None:
        if hasattr(self, "_get_rerender_properties"):  # Panel 1.11 sends only what has changed
            super()._update(ref, model)
        else:
            properties = self._get_properties(model.document)
            model.update(**{name: properties[name] for name in properties if name != "stylesheets"})


class QuietPage(pmui.Page):
    """A Page that does not follow Panel's `busy`.

    That flag is shared by all visitors and flips at each click. Each flip that is sent to a browser
    walks every model of its page; and the flag's list of followers would keep every page in memory.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        followers = pn.state.param.watchers.get("busy", {}).get("value", [])  # up to version 0.16
        for watcher in list(followers):
            if getattr(getattr(watcher.fn, "__self__", None), "self", None) is self:
                pn.state.param.unwatch(watcher)

    def _watch_busy(self) -> None:
        """From version 0.17 of panel-material-ui, this is where a Page begins to follow it."""
