"""Starting a server on loopback, for the benchmarks and the tests."""

import contextlib
import os
import socket
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import psutil

_PATIENCE = 240  # seconds


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def serving(
    command: Sequence[str | Path], folder: Path, log: Path, **variables: str
) -> Iterator[psutil.Process]:
    """Wait until the server says that it runs. Afterwards end it, and all that it started."""
    with log.open("wb") as output:
        environment = os.environ | variables
        process = psutil.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + _PATIENCE
        while b"running at" not in log.read_bytes():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(log.read_text("utf-8", "replace"))
            time.sleep(0.05)
        yield process
    finally:
        family = [process, *process.children(recursive=True)] if process.poll() is None else []
        for each in family:
            with contextlib.suppress(psutil.NoSuchProcess):
                each.terminate()
        process.wait()
