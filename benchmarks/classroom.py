"""A class on one computer. It starts its own server on loopback, and ends by itself.

python benchmarks/classroom.py [--visitors 30] [--pages 200]
"""

import argparse
import asyncio
import contextlib
import random
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import psutil
from pupil import Pupil
from servers import free_port, serving

import semlab

_AT_ONCE = 10  # pages, while they are opened and closed
_SETTLING_SECONDS = 120


@dataclass
class Lesson:
    """Times are in seconds from the moment at which all follow the link."""

    opened: list[float] = field(default_factory=list)
    converged: list[float] = field(default_factory=list)
    clicks: list[float] = field(default_factory=list)
    ordinal: float = 0.0
    longest_queue: int = 0
    leaks: int = 0


@contextlib.contextmanager
def server(*options: str) -> Iterator[tuple[psutil.Process, int, Path]]:
    port = free_port()
    command = [sys.executable, "-m", "semlab", "serve", "--no-browser", f"--port={port}", *options]
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log.txt"
        with serving(command, Path.cwd(), log) as process:
            yield process, port, log


async def warm_up(port: int, *examples: str) -> None:
    """As a teacher would before the class, so that libraries and compiled code are loaded."""
    for example in examples:
        pupil = Pupil(port)
        await pupil.open(f"?example={example}")
        await pupil.status_begins("Sampling" if example == "bfi_ordinal" else "Converged")
        await pupil.close()
        await asyncio.sleep(1)


async def lesson(port: int, visitors: int, heavy: str = "bfi_ordinal") -> Lesson:
    """All open the window at once, while one more fits the `heavy` example.

    Each clicks every 2 to 10 s: on a plot until its run has converged, and then three times on a
    loading, which starts a new run. Then it opens a file that has a word of its own.
    """
    result, busy, pupils = Lesson(), Pupil(port), [Pupil(port) for _ in range(visitors)]
    secrets = [f"private{at}word" for at in range(visitors)]
    await busy.open(f"?example={heavy}")
    began = time.monotonic()

    async def click(pupil: Pupil, pause: random.Random, action: str, cell: list[int]) -> None:
        await asyncio.sleep(pause.uniform(2, 10))
        clicked = time.monotonic()
        await pupil.click(action, cells=[cell])
        result.clicks.append(time.monotonic() - clicked)

    async def note_convergence(pupil: Pupil) -> None:
        await pupil.status_begins("Converged")
        result.converged.append(time.monotonic() - began)

    async def work(pupil: Pupil, secret: str, pause: random.Random) -> None:
        await pupil.open()
        result.opened.append(time.monotonic() - began)
        converged = asyncio.create_task(note_convergence(pupil))
        while not converged.done():
            await click(pupil, pause, "plot", [1, 0])
        await converged
        for action in ("free", "clear", "free"):
            await click(pupil, pause, action, [8, 0])
        await pupil.status_begins("Converged")
        data = semlab.example_data("holzinger_swineford").assign(**{secret: 1})
        pupil.upload(f"{secret}.csv", data.to_csv(index=False).encode())
        await pupil.until(lambda: secret in pupil.kept_work)
        await pupil.status_begins("Converged")

    async def wait_for_the_heavy_one() -> None:
        await busy.status_begins("Converged")
        result.ordinal = time.monotonic() - began

    pauses = map(random.Random, range(visitors))
    await asyncio.gather(wait_for_the_heavy_one(), *map(work, pupils, secrets, pauses))
    for pupil, own in zip([busy, *pupils], ["", *secrets], strict=True):
        heard = "".join(pupil.heard)
        result.leaks += sum(secret in heard for secret in secrets if secret != own)
        places = [int(text.split()[5]) for text in pupil.statuses if "in the queue" in text]
        result.longest_queue = max([result.longest_queue, *places])
        await pupil.close()
    return result


async def come_and_go(port: int, pages: int) -> None:
    """A third leave once converged, a third in mid-run, and a third in a run that is paused."""
    door = asyncio.Semaphore(_AT_ONCE)

    async def visit(number: int) -> None:
        async with door:
            pupil = Pupil(port)
            await pupil.open("?example=bfi_ordinal" * (number % 3 == 1), files=False)
            await pupil.until(lambda: bool(pupil.status))
            if number % 3 == 0:
                await pupil.status_begins("Converged")
            elif number % 3 == 2:
                pupil.press("Step")
                await pupil.until(lambda: pupil.status.startswith(("Paused", "Converged")))
            await pupil.close()

    await asyncio.gather(*map(visit, range(pages)))


def footprint(process: psutil.Process) -> str:
    return f"{process.num_threads()} threads and {process.memory_info().rss / 1e6:,.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30, choices=range(101), metavar="0..100")
    parser.add_argument("--pages", type=int, default=200, choices=range(1001), metavar="0..1000")
    given, options = parser.parse_known_args()
    if given.visitors:
        with server(*options) as (process, port, log):
            asyncio.run(warm_up(port, "holzinger_swineford", "bfi_ordinal"))
            found = asyncio.run(lesson(port, given.visitors))
            for name in ("opened", "converged", "clicks"):
                median, high, most = np.quantile(getattr(found, name), [0.5, 0.95, 1])
                print(
                    f"{name} ({len(getattr(found, name))}): median {median:.2f} s, 95% {high:.2f} "
                    f"s, longest {most:.2f} s"
                )
            print(f"ordinal bfi: {found.ordinal:.0f} s; longest queue: {found.longest_queue}")
            print(f"words that reached another visitor: {found.leaks}; {footprint(process)}")
            print(f"tracebacks: {log.read_bytes().count(b'Traceback')}")
    if given.pages:
        with server(*options) as (process, port, log):
            asyncio.run(warm_up(port, "holzinger_swineford", "bfi_ordinal"))
            time.sleep(_SETTLING_SECONDS / 3)
            print(f"before: {footprint(process)}")
            asyncio.run(come_and_go(port, given.pages))
            print(f"after {given.pages} pages: {footprint(process)}")
            time.sleep(_SETTLING_SECONDS)
            print(f"{_SETTLING_SECONDS} s later: {footprint(process)}")
            print(f"tracebacks: {log.read_bytes().count(b'Traceback')}")


if __name__ == "__main__":
    main()
