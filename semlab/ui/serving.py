"""Serving the window."""

import logging

from tornado.websocket import WebSocketClosedError


def ignore_closed_pages() -> None:
    """Keep a page that is closed in mid-frame from leaving a traceback in the terminal.

    Panel awaits its writes on the page's next tick. A closed page has none, so asyncio reports
    the write that failed as an exception that was never retrieved.
    """
    logging.getLogger("asyncio").addFilter(_is_news)


def _is_news(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))
