"""What the syntax declares, before any default is filled in."""

from dataclasses import dataclass, field
from typing import NamedTuple

from semlab.errors import SemlabError
from semlab.model.tokens import Token

LOADS, REGRESSED, COVARIES, INTERCEPT = "=~", "~", "~~", "~1"


class Normal(NamedTuple):
    """A parameter's own prior, in the data's units."""

    mean: float
    sd: float


@dataclass(frozen=True)
class Term:
    """One declared parameter: fixed at `value`, or free if that is None.

    A free loading with a `sign` of 1 or -1 is kept on that side of zero: it is an anchor.
    """

    lhs: str
    op: str
    rhs: str  # empty for an intercept
    value: float | None = None
    sign: int = 0
    label: str = ""
    equal: str = ""  # the name of a parameter that this one equals
    prior: Normal | None = None
    start: float | None = None
    token: Token | None = field(default=None, compare=False, repr=False)

    @property
    def name(self) -> str:
        return f"{self.lhs}{self.op}{self.rhs}"

    @property
    def is_path(self) -> bool:
        return self.op in (LOADS, REGRESSED)

    @property
    def cause(self) -> str:
        """Where a path's arrow begins."""
        return self.lhs if self.op == LOADS else self.rhs

    @property
    def effect(self) -> str:
        """Where a path's arrow ends."""
        return self.rhs if self.op == LOADS else self.lhs

    @property
    def place(self) -> tuple[str, ...]:
        """The same for all ways of writing one parameter."""
        if self.is_path:
            return REGRESSED, self.effect, self.cause
        return self.op, *sorted([self.lhs, self.rhs])

    @property
    def direction(self) -> int:
        """1 or -1 if the parameter is known to be positive or negative, and otherwise 0."""
        return (self.value > 0) - (self.value < 0) if self.value is not None else self.sign

    def error(self, message: str) -> SemlabError:
        """An error that points at the place where the syntax declares this term."""
        line, column = (self.token.line, self.token.column) if self.token else (None, None)
        return SemlabError(message, items=[self.rhs or self.lhs], line=line, column=column)
