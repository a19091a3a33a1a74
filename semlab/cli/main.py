"""The command's two verbs, and what its exit status means."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence

from semlab.cli import arguments, batch
from semlab.errors import SemlabError
from semlab.ui.memory import restart_for_tidiness
from semlab.version import VERSION

ERROR, NOT_CONVERGED, INTERRUPTED = 1, 3, 130  # and argparse's 2, for a wrong command line


def main(words: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name may have letters that a console lacks
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    given, others = parser.parse_known_args(_with_negatives_attached(words))
    if given.verb == "fit" and others:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    try:
        if given.verb == "fit":
            return 0 if batch.run(given) else NOT_CONVERGED
        if words is None:  # so this process is the command, and nothing else
            restart_for_tidiness()
        from semlab.ui.serving import serve  # Panel is slow to import

        serve(given.address, given.port, not given.no_browser, given.lessons, others)
    except SemlabError as error:
        print(f"semlab: {error}", file=sys.stderr)
        return ERROR
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # as when the table is piped into head
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ERROR
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "semlab", description="Bayesian structural equation modelling."
    )
    parser.add_argument("--version", action="version", version=f"semlab {VERSION}")
    verbs = parser.add_subparsers(dest="verb", required=True)
    serve = verbs.add_parser(
        "serve",
        help="open the window in a browser",
        description="Open the window. Any other option is passed on to panel serve.",
        allow_abbrev=False,
    )
    serve.add_argument("--port", type=int, default=5006, help="default: 5006")
    serve.add_argument("--address", default="localhost", help="default: this computer only")
    serve.add_argument("--lessons", metavar="FOLDER", help="a folder of your own lessons")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    fit = verbs.add_parser(
        "fit",
        help="fit a model without a browser",
        description="Fit a model and print its estimates.",
        epilog=f"The exit status is 0 if the chains converged, {NOT_CONVERGED} if not, and "
        f"{ERROR} or 2 after an error.",
        allow_abbrev=False,
    )
    arguments.add_to(fit)
    return parser


def _with_negatives_attached(words: Sequence[str] | None) -> list[str]:
    """Argparse would take the -99,-999 of --missing for an option."""
    joined: list[str] = []
    for word in sys.argv[1:] if words is None else words:
        if joined[-1:] == ["--missing"] and re.match(r"-(?!-)", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
