import asyncio
import gc
import platform
import weakref
from unittest.mock import Mock

import classroom
import panel as pn
import panel_material_ui as pmui
import pytest
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc
from bokeh.models import ImportedStyleSheet
from loops import run
from panel.io import document
from panel.util import edit_readonly
from tornado.websocket import WebSocketClosedError

from semlab import plots
from semlab.ui import workarounds
from semlab.ui.markup import prose
from semlab.ui.tabs import rendered


def test_only_a_write_to_a_closed_page_goes_unreported(caplog):
    async def fail(error):
        raise error

    async def abandon():
        tasks = [asyncio.ensure_future(fail(e())) for e in (WebSocketClosedError, KeyError)]
        await asyncio.wait(tasks)

    workarounds.apply()
    run(abandon())
    gc.collect()
    assert [record.exc_info[0] for record in caplog.records] == [KeyError]


def test_a_message_that_is_queued_while_another_is_being_written_is_sent(monkeypatch):
    sent, page, connection = [], Document(), Mock(_socket=object())
    connection.protocol.create = lambda _, events: events

    async def write(events):
        sent.extend(events)
        if events == ["a frame"]:
            document.schedule_write_events(page, [connection], ["the last frame"])

    async def send():
        document.schedule_write_events(page, [connection], ["a frame"])
        await asyncio.sleep(0.1)

    monkeypatch.setattr(document, "dispatch_django", lambda _, msg: [write(msg)])
    workarounds.apply()
    run(send())
    assert sent == ["a frame", "the last frame"]


def test_making_a_figure_leaves_the_page_that_is_being_served_alone(fitted):
    page = Document()
    theme = page.theme
    with patch_curdoc(page):  # as Bokeh does for all threads, while one page's callback runs
        figure = rendered(lambda: plots.forest(fitted))
    assert page.theme is theme and figure.document is None


@pytest.mark.parametrize(("kind", "follows"), [(pmui.Page, True), (workarounds.QuietPage, False)])
def test_only_our_page_ignores_the_busy_flag_that_all_visitors_share(kind, follows):
    page = kind()
    page.get_root(Document())
    with edit_readonly(pn.state):
        pn.state.busy = True
        seen, pn.state.busy = page.busy, False
    assert seen == follows


def test_a_pane_in_a_notebook_keeps_its_inlined_style_sheets():
    pane = prose("first")
    model = pane.get_root(Document())
    model.stylesheets = ["/* inlined */"]
    pane.object = "second"
    assert (model.text, model.stylesheets) == ("second", ["/* inlined */"])


def test_a_page_that_is_built_without_its_html_takes_style_sheets_from_our_server():
    page = Document()
    workarounds.serve_own_style_sheets(page)
    sheets = list(pn.Column().get_root(page).select({"type": ImportedStyleSheet}))
    assert sheets and all(sheet.url.startswith("static/") for sheet in sheets)


def test_a_page_is_not_kept_in_memory_by_panels_busy_flag():
    page = weakref.ref(workarounds.QuietPage())
    gc.collect()
    assert page() is None


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc is asked to tidy")
@pytest.mark.parametrize(("chosen", "used"), [(None, "malloc"), ("pymalloc", "pymalloc")])
def test_the_command_restarts_with_the_systems_allocator_unless_told(chosen, used, monkeypatch):
    monkeypatch.delenv("PYTHONMALLOC", raising=False)
    if chosen:
        monkeypatch.setenv("PYTHONMALLOC", chosen)
    with classroom.server("--log-level=info") as (process, _, _):
        assert process.environ()["PYTHONMALLOC"] == used
        assert process.cmdline()[-1] == "--log-level=info"
