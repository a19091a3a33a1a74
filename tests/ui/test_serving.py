import asyncio
import gc
from concurrent.futures import ThreadPoolExecutor

from tornado.websocket import WebSocketClosedError

from semlab.ui.serving import ignore_closed_pages


def test_only_a_write_to_a_closed_page_goes_unreported(caplog):
    async def fail(error):
        raise error

    async def abandon():
        tasks = [asyncio.ensure_future(fail(e())) for e in (WebSocketClosedError, KeyError)]
        await asyncio.wait(tasks)

    ignore_closed_pages()
    with ThreadPoolExecutor(1) as pool:  # Playwright may hold this thread's event loop
        pool.submit(asyncio.run, abandon()).result()
    gc.collect()
    assert [record.exc_info[0] for record in caplog.records] == [KeyError]
