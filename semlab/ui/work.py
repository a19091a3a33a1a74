"""All that a visitor would lose if something else were opened."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from semlab.results.fit import Fit
from semlab.ui.draft import Draft


@dataclass(frozen=True)
class Work:
    """Two are equal if saving them would store the same, but for how the results are shown."""

    draft: Draft
    pinned: Mapping[str, Fit] = field(default_factory=dict)
    standardized: bool = field(default=False, compare=False)
    prob: float = field(default=0.95, compare=False)

    def with_choices_of(self, other: "Work | None") -> Self:
        """With the other's priors and settings, or else with the defaults."""
        source = other.draft if other else Draft(self.draft.dataset)
        draft = replace(self.draft, priors=source.priors, settings=source.settings, forced=None)
        return replace(self, draft=draft)
