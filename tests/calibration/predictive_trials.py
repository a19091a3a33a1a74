"""The PPP of right and wrong models, through the public interface."""

import semlab
from semlab.study import Population

ROWS = 300
RIGHT = "f =~ a + b + c\ng =~ d + e + h"
# Each kind of data, as options of the model and of its population.
KINDS = {
    "continuous": ({}, {}),
    "30% missing": ({}, {"missing": 0.3}),
    "ordinal": ({"ordered": True}, {"categories": 4}),
}


def ppp(kind, wrong, seed):
    """The fitted model is `RIGHT`. If it is `wrong`, the population has a cross-loading too."""
    options, nature = KINDS[kind]
    truth = semlab.Model(RIGHT + " + c" * wrong, **options)
    values = {"g=~c": 0.7, "f=~c": 0.7} if wrong else {}
    data = Population(truth, values, **nature).simulate(ROWS, seed)
    return semlab.fit(semlab.Model(RIGHT, **options), data, seed=seed, progress=False).ppp
