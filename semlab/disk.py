"""Reading and writing whole files, with errors that say what to do."""

import io
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from semlab import limits
from semlab.errors import SemlabError
from semlab.wording import suggestion

FilePath = str | os.PathLike[str]
Source = FilePath | IO[bytes] | IO[str]


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise SemlabError(f"A file's name must be text or a Path, not a {type(path).__name__}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111  (Path's own raises for an unknown ~name)


def read_bytes(source: Source, most: int = limits.FILE_BYTES) -> tuple[str, bytes]:
    """The name and content of a file, given by its path or open."""
    if hasattr(source, "read"):
        content = source.read(most + 1)
        name = Path(str(getattr(source, "name", "data"))).name
    else:
        with _opened(as_path(source), most) as file:
            name, content = as_path(source).name, file.read(most + 1)
    limits.check_bytes(len(content), most, "has more than")
    return name, content.encode() if isinstance(content, str) else content


@contextmanager
def seekable(source: Source, most: int) -> Iterator[IO[bytes]]:
    """A file to read parts of. One that is on the disk is not first taken into memory."""
    if hasattr(source, "read") or not os.path.isfile(as_path(source)):  # noqa: PTH113  (Path's may raise)
        yield io.BytesIO(read_bytes(source, most)[1])
    else:
        with _opened(as_path(source), most) as file:
            yield file


@contextmanager
def _opened(path: Path, most: int) -> Iterator[IO[bytes]]:
    try:
        limits.check_bytes(path.stat().st_size, most)
        with path.open("rb") as file:
            yield file
    except FileNotFoundError:
        others = [each.name for each in path.parent.glob("*")][:2000]
        hint = suggestion(path.name, others)
        hint = hint if hint.startswith("Did") else f"It was looked for at {path.absolute()}."
        raise SemlabError(f"There is no file called {path}. {hint}") from None
    except OSError as error:
        raise SemlabError(f"{path} cannot be read: {error.strerror}.") from None


def check_writable(path: Path) -> None:
    if not path.parent.is_dir():
        raise SemlabError(f"{path} cannot be written, because there is no folder {path.parent}.")
    if path.is_dir():
        raise SemlabError(f"{path} is a folder. Add a name for the file.")


def write_bytes(destination: FilePath, content: bytes) -> None:
    """Write beside the file and then replace it, so that a failure leaves the old one whole."""
    path = as_path(destination)
    check_writable(path)
    path = path.resolve()  # write through a link, not over it
    partial = path.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        with partial.open("xb") as file:
            if path.exists():
                shutil.copymode(path, partial)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise SemlabError(
            f"{destination} was not written: {error.strerror}. If it is open in another program, "
            "close it there; or choose another place."
        ) from None
    finally:
        if partial.exists():
            partial.unlink()
