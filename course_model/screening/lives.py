"""Lives without screening: the natural history of the disease."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from course_model.screening.draws import UNIT, Draws, Integers
from course_model.screening.parameters import Parameters

Array = NDArray[Any]
NEVER = np.inf


class Lives(NamedTuple):
    """What fate holds for each person. Ages are in years, and infinite for "never".

    An age after `other_death_age` is one at which the event would have happened.
    """

    onset_age: Array
    clinical_age: Array
    disease_death_age: Array
    other_death_age: Array
    cure_number: Array

    @property
    def sick(self) -> Array:
        """Who lives to develop the disease."""
        return self.onset_age < self.other_death_age

    @property
    def clinical_case(self) -> Array:
        """Who, unscreened, lives to have symptoms."""
        return self.sick & (self.clinical_age <= self.other_death_age)

    @property
    def last_free_age(self) -> Array:
        """The last birthday at which each person is alive and free of the disease."""
        return np.minimum(self.other_death_age, np.ceil(self.onset_age) - 1).astype(np.int8)

    def select(self, who: Array) -> "Lives":
        """The lives of some of the people."""
        return Lives(*(column[who] for column in self))


def disease_free_curve(params: Parameters) -> tuple[Array, Array]:
    """Ages, and the share with no onset by each. The curve is straight in between."""
    ages, rates = np.transpose(params.incidence)
    return ages, 1 - np.cumsum(params.relative_incidence * rates * np.diff(ages, prepend=0))


def draw_lives(params: Parameters, draws: Draws) -> Lives:
    """Turn five random numbers a person into a life without screening."""
    rows = iter(draws.life)
    onset = _age_on_curve(*disease_free_curve(params), next(rows), beyond=NEVER)
    ages, alive = np.transpose(params.survival)
    other_death = _age_on_curve(ages, alive, next(rows), beyond=params.horizon)
    with_onset = np.flatnonzero(onset < NEVER)

    def after(age: Array, distribution: str, scale: float, shape: float) -> Array:
        # The authors' program draws nothing for a constant stage, so the next stage takes its row.
        if distribution == "constant":
            return age + scale
        exponential = -np.log1p(-UNIT * next(rows)[with_onset])
        power = 1 / shape if distribution == "weibull" else 1
        later = age.copy()
        with np.errstate(over="ignore"):  # a tiny shape makes some stages endless
            later[with_onset] += scale * exponential**power if scale else 0
        return later

    clinical = after(
        onset, params.preclinical_distribution, params.preclinical_scale, params.preclinical_shape
    )
    disease_death = after(
        clinical, params.clinical_distribution, params.clinical_scale, params.clinical_shape
    )
    return Lives(onset, clinical, disease_death, other_death, UNIT * next(rows))


def _age_on_curve(ages: Array, curve: Array, draws: Integers, beyond: float) -> Array:
    """The age at which a falling curve meets each draw, or `beyond` if it never falls so far."""
    # NumPy promises nothing for a curve with flat stretches, so a test checks that they get no age.
    return np.interp(UNIT * draws, curve[::-1], ages[::-1], left=beyond)
