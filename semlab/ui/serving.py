"""Serving the window."""

import logging
import os
import socket
import sys
from pathlib import Path

from tornado.websocket import WebSocketClosedError

from semlab.disk import as_path
from semlab.errors import SemlabError
from semlab.ui.lessons.lesson import FOLDER_VARIABLE


def serve(address: str, port: int, show: bool, lessons: str | None, others: list[str]) -> None:
    """Run `panel serve` on the window, with any of its `others` options, until Ctrl-C."""
    from panel.command import main

    _check_free(address, port)
    if lessons is not None:
        if not as_path(lessons).is_dir():
            raise SemlabError(f"There is no folder called {lessons}.")
        os.environ[FOLDER_VARIABLE] = str(as_path(lessons).resolve())
    script = Path(__file__).parent / "served" / "window.py"
    # As the index, the window needs no redirect, which would lose a link's ?lesson=.
    options = [
        "--index",
        script.stem,
        "--address",
        address,
        "--port",
        str(port),
        *["--show"] * show,
    ]
    if address == "localhost":  # by either of its names
        options += [
            f"--allow-websocket-origin={host}:{port}" for host in (address, "127.0.0.1") if port
        ]
    sys.argv = ["panel", "serve", str(script), *options, *others]  # it reads no other list
    main()


def _check_free(address: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        socket.create_server((address, port), family=family).close()
    except (OSError, OverflowError) as error:
        raise SemlabError(
            f"Port {port} of {address} cannot be used ({error}). If semlab is running already, "
            f"open http://localhost:{port} in a browser; or choose another port, as with --port "
            "5007."
        ) from None


def ignore_closed_pages() -> None:
    """Keep a page that is closed in mid-frame from leaving a traceback in the terminal.

    Panel awaits its writes on the page's next tick. A closed page has none, so asyncio reports
    the write that failed as an exception that was never retrieved.
    """
    logging.getLogger("asyncio").addFilter(_is_news)


def _is_news(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))
