"""The birthdays at which a screen could find each sick person: their *chances*."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from course_model.screening.lives import Array, Lives
from course_model.screening.outcomes import dies_of_disease, present_value
from course_model.screening.parameters import Parameters


@dataclass(frozen=True)
class Chances:
    """Chances to find sick people with one test, in order of person and then of age."""

    person: Array
    age: Array
    earlier: Array  # how many chances the person has had before this one
    positive: Array  # whether the test would find them
    stakes: Array  # a column a person, from `list_stakes`
    prices: Array  # `UnitPrices.preclinical`

    def worth(self, sets: list[Array]) -> Array:
        """What taking each set of chances adds, by set, age and outcome."""
        which, ages = np.concatenate(sets), len(self.prices)
        size = ages * len(sets)
        cell = self.age[which] + np.arange(0, size, ages).repeat([len(each) for each in sets])
        events = [np.bincount(cell, None, size)]
        found = np.flatnonzero(self.positive[which])
        person, cell = self.person[which[found]], cell[found]
        events += [np.bincount(cell, None, size)]
        events += [np.bincount(cell, stake.take(person), size) for stake in self.stakes[:3]]
        saved = np.flatnonzero(self.stakes[3].take(person) > 0)  # only these few have more at stake
        person, cell = person[saved], cell[saved]
        events += [np.bincount(cell, stake.take(person), size) for stake in self.stakes[3:]]
        by_age = np.reshape(events, (len(events), len(sets), ages)).T.copy()
        return (by_age @ self.prices).swapaxes(0, 1)

    def worth_of_each(self, which: Array, age: int) -> Array:
        """What each of some chances at one age adds to each outcome."""
        positive = self.positive[which]
        stakes = self.stakes[:, self.person[which]] * positive
        return np.vstack([np.ones(len(which)), positive, stakes]).T @ self.prices[age]

    @cached_property
    def worth_after(self) -> Array:
        """The worth of all the chances, and of those with at least 1, 2, ... 10 before them."""
        counts = np.minimum(self.earlier, 10)
        parts = self.worth([np.flatnonzero(counts == count) for count in range(11)])
        return parts[::-1].cumsum(axis=0)[::-1]

    def lost(self, interval: int) -> Iterator[Array]:
        """For `Rhythm.totals`: the chances whose latest positive was 1, 2, ... intervals ago."""
        looking = np.flatnonzero(self.earlier >= interval)
        whole = self.worth_after[interval] if interval <= 10 else self.worth([looking])[0]
        # Most are lost to the round just before, so it is quicker to sum those that are not.
        looking = looking[~self.positive[looking - interval]]
        sets, back = [looking], 2 * interval
        while len(looking := looking[self.earlier[looking] >= back]):
            hit = self.positive[looking - back]
            sets.append(looking[hit])
            looking, back = looking[~hit], back + interval
        parts = self.worth(sets)
        parts[0] = whole - parts[0]
        return (part[rounds * interval :] for rounds, part in enumerate(parts, 1))


def list_stakes(params: Parameters, sick: Lives, late_treatments: Array) -> Array:
    """What being found does for each person: late treatment avoided, death averted, years saved."""
    dies_if_missed, dies_if_found = (dies_of_disease(params, sick, f) for f in (False, True))
    saved = dies_if_missed & ~dies_if_found
    years = np.zeros_like(late_treatments)
    years[:, saved] = present_value(params, sick.other_death_age[saved])
    years[:, saved] -= present_value(params, sick.disease_death_age[saved])
    return np.vstack([late_treatments, saved, years])


def list_chances(sick: Lives, horizon: int) -> tuple[Array, Array, Array]:
    """Each birthday spent in the preclinical stage: whose, at what age, and after how many."""
    first = np.ceil(sick.onset_age).astype(int)
    last = np.minimum(sick.clinical_age, sick.other_death_age).clip(max=horizon - 1).astype(int)
    count = np.maximum(last - first + 1, 0)
    person = np.repeat(np.arange(len(count)), count)
    earlier = np.arange(len(person)) - (count.cumsum() - count)[person]
    return person, first[person] + earlier, earlier.astype(np.uint8)


def split_by_age(age: Array, horizon: int) -> list[Array]:
    """For each age below the horizon, the positions at which it occurs."""
    order = np.argsort(age.astype(np.uint8), kind="stable")
    ends = np.bincount(age, minlength=horizon).cumsum().tolist()
    return [order[start:end] for start, end in pairwise([0, *ends])]
