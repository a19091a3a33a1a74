"""Serving the window."""

import os
import secrets
import socket
import sys
from pathlib import Path

from semlab.disk import as_path
from semlab.errors import SemlabError
from semlab.ui.lessons.lesson import FOLDER_VARIABLE

_EVERYWHERE = ("0.0.0.0", "::", "")
_LOGIN_PAGE = Path(__file__).parent / "templates" / "login.html"


def serve(address: str, port: int, show: bool, lessons: str | None, others: list[str]) -> None:
    """Run `panel serve` on the window, with any of its `others` options, until Ctrl-C."""
    # Before --num-procs forks: a process that has built no page yet must serve its files too.
    import panel_material_ui  # noqa: F401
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
    options += [f"--allow-websocket-origin={host}:{port}" for host in _names_of(address) if port]
    given = {word.partition("=")[0] for word in others}
    if address in _EVERYWHERE and "--allow-websocket-origin" not in given:
        print(
            "Other computers will get a blank page. Give this computer's own address as --address, "
            "or name it with --allow-websocket-origin.",
            file=sys.stderr,
        )
    if "--basic-auth" in given and "--cookie-secret" not in given:
        # Panel wants one. A new one at each start means only that visitors log in again.
        options.append(
            f"--cookie-secret={os.environ.get('PANEL_COOKIE_SECRET') or secrets.token_hex()}"
        )
    if "--basic-auth" in given:
        pages = ("--basic-login-template", "--logout-template")
        options += [
            f"{name}={_LOGIN_PAGE}" for name in pages if given.isdisjoint([name, "--auth-template"])
        ]
    sys.argv = ["panel", "serve", str(script), *options, *others]  # it reads no other list
    main()


def _names_of(address: str) -> list[str]:
    """Those under which a page may connect; Panel refuses all others."""
    own = address in ("localhost", "127.0.0.1", *_EVERYWHERE)
    return ["localhost", "127.0.0.1"] if own else [] if ":" in address else [address]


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
