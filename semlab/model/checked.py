"""Param objects whose mistakes are reported as SemlabError."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any

import param

from semlab.errors import SemlabError
from semlab.wording import suggestion


class Names(param.Parameter):
    """A list of names, or True for all that it could hold."""


class Checked(param.Parameterized):
    """Refuses a misspelt option or a bad value, when constructed and when assigned to."""

    def __init__(self, **values: Any) -> None:
        super().__init__(**({"name": values.pop("name")} if "name" in values else {}))
        for name, value in values.items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_") and name != "name":
            if name in type(self).param and isinstance(type(self).param[name], Names):
                value = _listed(value)
            self._check(name, value)
        super().__setattr__(name, value)

    def _options(self) -> dict[str, Any]:
        return {name: value for name, value in self.param.values().items() if name != "name"}

    def _check(self, name: str, value: Any) -> None:
        declared = type(self).param
        if name not in declared:
            hint = suggestion(name, self._options())
            raise SemlabError(f"{type(self).__name__} has no option called {name}. {hint}")
        expected = _expectation(declared[name], value)
        if expected:
            raise SemlabError(f"{name} must be {expected}, not {value!r}.")


def _listed(value: Any) -> Any:
    """One name, none, or any collection of names, as a new list."""
    if isinstance(value, Iterable):
        return [value] if isinstance(value, str) else list(value)
    return [] if value is None else value


def _expectation(option: param.Parameter, value: Any) -> str | None:
    """What `option` needs, in words, if `value` is not that."""
    if isinstance(option, param.Boolean):
        return None if isinstance(value, bool) else "True or False"
    if isinstance(option, Names):
        listed = isinstance(value, list) and all(isinstance(name, str) for name in value)
        return None if listed or isinstance(value, bool) else "a list of column names, or True"
    if isinstance(option, param.Number):
        if value is None and option.allow_None:
            return None
        number = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
        if option.bounds is None:
            return None if number else "a number"
        low = option.bounds[0]
        return None if number and value > low else f"a number above {low}"
    if isinstance(option, param.ClassSelector):
        wanted: Any = option.class_
        return None if isinstance(value, wanted) else f"a semlab.{wanted.__name__}"
    if isinstance(option, param.Selector):
        allowed = isinstance(value, str) and value in option.objects
        return None if allowed else " or ".join(f'"{choice}"' for choice in option.objects)
    return None if isinstance(value, str) else "text"
