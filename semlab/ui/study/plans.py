"""What a visitor has typed about a planned study, and the population that follows from it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from semlab.errors import SemlabError
from semlab.results.fit import Fit
from semlab.study import Population
from semlab.ui.draft import Draft
from semlab.ui.typed import typed_number, typed_whole_number

DEFAULTS: dict[str, Any] = {
    "values": {},
    "categories": None,  # as in the data
    "missing": 0.0,
    "n": 300,
    "sizes": [50, 100, 200, 400],
    "replications": 50,
}
_MOST_SIZES, _MOST_REPLICATIONS, _LARGEST_N = 12, 2000, 100_000


def choices(draft: Draft) -> dict[str, Any]:
    return DEFAULTS | dict(draft.study)


def population(draft: Draft) -> Population:
    """True values of parameters that the model no longer has are passed over."""
    chosen, model = choices(draft), draft.model()
    counts = {item: chosen["categories"] or len(cuts) + 1 for item, cuts in draft.table.cuts}
    model.ordered = [*model.ordered, *(item for item in counts if item not in model.ordered)]
    categories = dict.fromkeys(model.ordered, chosen["categories"] or 5) | counts
    names = Population(model, categories=categories).values.index
    values = {name: value for name, value in chosen["values"].items() if name in names}
    return Population(model, values, categories=categories, missing=chosen["missing"])


def with_value(draft: Draft, name: str, text: str) -> Draft:
    """Parameters that are held equal change together; an empty field goes back to its default."""
    table = population_table(draft)
    first = table.first_equal(table.find(name))
    equal = {each.name for each in table.parameters if table.first_equal(each) == first}
    values = {
        other: value for other, value in choices(draft)["values"].items() if other not in equal
    }
    return with_choices(draft, values=values | ({name: typed_number(text)} if text.strip() else {}))


def population_table(draft: Draft) -> Any:
    return population(with_choices(draft, values={}))._table


def with_fit(draft: Draft, fit: Fit) -> Draft:
    values = {name: float(f"{value:.4g}") for name, value in Population(fit).values.items()}
    return with_choices(draft, values=values, categories=None)


def with_fields(draft: Draft, fields: Mapping[str, str]) -> Draft:
    changes: dict[str, Any] = {}
    for name, text in fields.items():
        if name == "sizes":
            changes[name] = sorted(
                {typed_whole_number(word) for word in re.split(r"[,;\s]+", text.strip(",; "))}
            )
        elif name == "missing":
            changes[name] = typed_number(text.rstrip("% ") or "0") / 100
        elif name in DEFAULTS:
            changes[name] = (
                typed_whole_number(text) if text.strip() or name != "categories" else None
            )
    chosen = choices(draft) | changes
    if not 0 <= chosen["missing"] < 1:
        raise SemlabError("The share of missing values must be from 0 to below 100%.")
    if (
        len(chosen["sizes"]) > _MOST_SIZES
        or chosen["replications"] > _MOST_REPLICATIONS
        or max(chosen["n"], *chosen["sizes"]) > _LARGEST_N
    ):
        raise SemlabError(
            f"The window takes up to {_MOST_SIZES} sizes of at most {_LARGEST_N:,} rows, and "
            f"{_MOST_REPLICATIONS:,} replications. For more, use semlab.study in Python."
        )
    return with_choices(draft, **changes)


def with_choices(draft: Draft, **changes: Any) -> Draft:
    return replace(draft, study={**draft.study, **changes})
