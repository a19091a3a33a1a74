"""What a user has decided, apart from the data: the model, the settings and the theories."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from semlab.errors import SemlabError
from semlab.model.model import Model
from semlab.model.priors import Priors
from semlab.results.project.entries import number, texts, typed
from semlab.sampler.settings import Settings, checked_settings


class Theory(NamedTuple):
    name: str
    text: str = ""
    weight: float = 1.0


class Stated(NamedTuple):
    """What a Comparison was asked."""

    theories: tuple[Theory, ...]
    standardized: bool


@dataclass(frozen=True)
class Plan:
    syntax: str
    ordered: tuple[str, ...] | bool
    residuals: str
    scale: str
    priors: Mapping[str, Any]  # those that were set
    settings: Mapping[str, Any]
    theories: tuple[Theory, ...] = ()
    theories_standardized: bool = True
    window: Mapping[str, Any] = field(default_factory=dict)  # what only the window needs

    @classmethod
    def of(cls, model: Model, settings: Settings) -> Self:
        ordered = model.ordered if isinstance(model.ordered, bool) else tuple(model.ordered)
        priors = {
            name: value if isinstance(value, bool | str) else float(value)
            for name, value in model.priors._changed().items()
        }
        return cls(model.syntax, ordered, model.residuals, model.scale, priors, settings.given)

    @classmethod
    def from_json(cls, stored: Any) -> Self:
        model = stored["model"]
        plan = cls(
            typed(model["syntax"], str),
            model["ordered"] if isinstance(model["ordered"], bool) else texts(model["ordered"]),
            model["residuals"],
            model["scale"],
            typed(model["priors"], dict),
            typed(stored["settings"], dict),
            tuple(
                Theory(typed(each["name"], str), typed(each["text"], str), number(each["weight"]))
                for each in stored["theories"]
            ),
            typed(stored["theories_standardized"], bool),
            typed(stored["window"], dict),
        )
        plan.model()
        return replace(plan, settings=checked_settings(**plan.settings).given)

    def to_json(self) -> dict[str, Any]:
        return {
            "model": {
                "syntax": self.syntax,
                "ordered": self.ordered,
                "residuals": self.residuals,
                "scale": self.scale,
                "priors": dict(self.priors),
            },
            "settings": dict(self.settings),
            "theories": [theory._asdict() for theory in self.theories],
            "theories_standardized": self.theories_standardized,
            "window": dict(self.window),
        }

    @property
    def stated_theories(self) -> list[Theory]:
        return [theory for theory in self.theories if theory.text.strip()]

    def model(self) -> Model:
        options = {"ordered": self.ordered, "residuals": self.residuals, "scale": self.scale}
        return Model(self.syntax, priors=Priors(**self.priors), **options)

    def with_theories(self, theories: Any) -> Self:
        """Texts by name, or a Comparison; None keeps the plan's own."""
        if theories is None:
            return self
        if isinstance(stated := getattr(theories, "_stated", None), Stated):
            return replace(
                self, theories=stated.theories, theories_standardized=stated.standardized
            )
        if not isinstance(theories, Mapping) or not all(
            isinstance(t, str) for t in theories.values()
        ):
            raise SemlabError(
                'Give the theories by name, as in {"ordered": "f=~x2 > f=~x3"}, or as a Comparison.'
            )
        weights = {theory.name: theory.weight for theory in self.theories}
        listed = (
            Theory(str(name), text, weights.get(name, 1.0)) for name, text in theories.items()
        )
        return replace(self, theories=tuple(listed))
