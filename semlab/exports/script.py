"""A Python script that repeats a fit. Users' text enters it only as string literals."""

from semlab.data.examples import EXAMPLES
from semlab.exports.subject import Subject, file_stem
from semlab.sampler.runner import Ending
from semlab.version import VERSION


def python_script(subject: Subject) -> str:
    plan, level = subject.plan, f"prob={subject.prob!r}"
    options = {
        "ordered": plan.ordered if isinstance(plan.ordered, bool) else list(plan.ordered),
        "residuals": plan.residuals,
        "scale": plan.scale,
    }
    arguments = [
        _text(plan.syntax),
        *(f"{key}={value!r}" for key, value in options.items() if value),
    ]
    priors = plan.model().priors
    stated = {"family": priors.family} | priors._changed()
    arguments.append(f"priors=semlab.Priors({', '.join(f'{k}={v!r}' for k, v in stated.items())})")
    settings = ", ".join(f"{key}={value!r}" for key, value in _settings(subject).items())
    lines = [
        f"# With semlab {VERSION} on the same machine, this gives the same numbers to the last "
        "digit.",
        "import semlab",
        "",
        *_data(subject),
        "",
        "model = semlab.Model(",
        *(f"    {argument}," for argument in arguments),
        ")",
        f"fit = semlab.fit(model, data, {settings})",
        "",
        "print(fit)",
        f"print(fit.summary({level}).to_string())",
        f"print(fit.summary(standardized=True, {level}).to_string())",
        'print("PPP", fit.ppp)',
    ]
    if subject.table.lasso:
        lines.append(f'print(fit.residual_pairs({level}).query("flagged").to_string())')
    if theories := plan.stated_theories:
        weights = {theory.name: theory.weight for theory in theories if theory.weight != 1}
        extra = f", weights={weights!r}" * bool(weights)
        lines += [
            "",
            "theories = {",
            *(f"    {theory.name!r}: {_text(theory.text, 8)}," for theory in theories),
            "}",
            "comparison = semlab.compare(fit, theories, "
            f"standardized={plan.theories_standardized!r}{extra})",
            "print(comparison)",
        ]
    return "\n".join(lines) + "\n"


def _data(subject: Subject) -> list[str]:
    dataset = subject.dataset
    if dataset.file:
        options = "".join(f", {key}={value!r}" for key, value in dataset.file.options.given.items())
        reading = [
            "# Run this in the folder of the data file, or write the file's whole path here.",
            f"data = semlab.read_data({dataset.file.name!r}{options})",
        ]
    elif dataset.example:
        reading = [f"data = semlab.example_data({EXAMPLES[dataset.example].file!r})"]
    else:
        return [
            "# The data are those of the project. Save it under this name, beside the script.",
            f"data = semlab.load({file_stem(dataset) + '.semlab'!r}).data",
        ]
    return reading + [code for step in dataset.steps if (code := step.python())]


def _settings(subject: Subject) -> dict[str, object]:
    """A run that was stopped early is cut at the same sweep."""
    settings, sample = dict(subject.plan.settings), subject.fit._sample
    if subject.fit._ending not in (Ending.CONVERGED, Ending.LAST_SWEEP):
        fixed = "draws" in settings
        settings |= (
            {"draws": sample.sweeps - sample.warmup} if fixed else {"max_sweeps": sample.sweeps}
        )
    return settings


def _text(text: str, indent: int = 4) -> str:
    """One literal for each line, which Python joins."""
    lines = text.splitlines(keepends=True) or [""]
    return f"\n{' ' * indent}".join(map(repr, lines))
