"""Reading JSON that may be damaged. Whatever is amiss raises one of `DAMAGE`."""

import math
import zipfile
import zlib
from typing import Any, TypeVar

Kind = TypeVar("Kind")

DAMAGE = (
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    MemoryError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)


def typed(value: Any, kind: type[Kind]) -> Kind:
    if not isinstance(value, kind):
        raise TypeError(f"expected {kind.__name__}, found {type(value).__name__}")
    return value


def texts(values: Any) -> tuple[str, ...]:
    return tuple(typed(value, str) for value in typed(values, list))


def number(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError("expected a finite number")
    return float(value)
