"""Time the weighing of theories: `python benchmarks/theories.py`."""

import time
from collections.abc import Callable

import semlab
from semlab.data.examples import EXAMPLES

FACTORS = {"agree": "A3", "consc": "C2", "extra": "E4", "neuro": "N1", "open": "O3"}
REVERSED = {"A1", "C4", "C5", "E1", "E2", "O2", "O5"}


def report(label: str, work: Callable[[], float]) -> None:
    began = time.perf_counter()
    mass = work()
    print(f"| {label} | {mass:.2g} | {time.perf_counter() - began:.2f} s |", flush=True)


def simple_structure() -> tuple[semlab.Model, str]:
    """bfi with every cross-loading free, and the theory that each item's own factor dominates."""
    own = {f"{anchor[0]}{at}": factor for factor, anchor in FACTORS.items() for at in range(1, 6)}
    rows = [item for item in own if item not in FACTORS.values()]
    syntax = "\n".join(f"{f} =~ {anchor} + {' + '.join(rows)}" for f, anchor in FACTORS.items())
    theory = "\n".join(
        f"{'-' if item in REVERSED else ''}{own[item]}=~{item} > abs({other}=~{item})"
        for item in rows
        for other in FACTORS
        if other != own[item]
    )
    return semlab.Model(syntax, scale="standardized"), theory


def main() -> None:
    example = EXAMPLES["visual_or_speed"]
    six = semlab.Model(example.syntax, scale=example.scale)
    small_fit = semlab.fit(six, semlab.example_data(example.file), seed=1, progress=False)
    big, theory = simple_structure()
    big_fit = semlab.fit(big, semlab.example_data("bfi"), seed=1, progress=False)
    names = [f"y{at}" for at in range(13)]
    one = semlab.Model(f"f =~ {' + '.join(names)}", scale="standardized")
    order = " > ".join(f"f=~{name}" for name in names[1:])

    def fit_of(fit: semlab.Fit, text: str) -> float:
        return semlab.compare(fit, {"theory": text}).table.fit["theory"]

    print("| Theory | Mass | Time |\n|---|---|---|")
    report("Complexity of an order of 12 loadings", lambda: semlab.complexity(one, order))
    report("Complexity of simple structure, 25 items", lambda: semlab.complexity(big, theory))
    report("Fit that draws reach, 6 items", lambda: fit_of(small_fit, example.theories[0][1]))
    report("Fit by splitting, 6 items", lambda: fit_of(small_fit, "speed=~x1 > abs(visual=~x1)"))
    report("Fit of simple structure by splitting, bfi", lambda: fit_of(big_fit, theory))


if __name__ == "__main__":
    main()
