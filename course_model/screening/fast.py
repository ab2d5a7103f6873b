"""The fast path: the plain path's answer, for thousands of strategies at once.

Three facts save nearly all the work.

1. The disease-free fare alike under every strategy that screens at a given age, so they are
   counted once for each age and test.
2. A sick person can be found at only a few birthdays, their *chances*. What a screen would
   show at each, and what would come of it, is known in advance.
3. So a strategy's outcome is a sum over the chances it takes: those at its screening ages,
   up to each person's first positive.
"""

import numpy as np

from course_model.screening.chances import Chances, list_chances, list_stakes, split_by_age
from course_model.screening.draws import UNIT, Draws, at_least
from course_model.screening.lives import Array, Lives, draw_lives
from course_model.screening.outcomes import (
    OUTCOMES,
    Events,
    UnitPrices,
    life_events,
    price,
    total_present_value,
    unit_prices,
)
from course_model.screening.parameters import Parameters
from course_model.screening.schedules import Chains, Schedules
from course_model.screening.turnout import Turnout

_PEOPLE_BY_CHAINS = 2**28  # followed at once, which bounds the memory used


def total_outcomes(params: Parameters, schedules: Schedules, draws: Draws) -> Array:
    """The cohort's totals: a row for each strategy, and a column for each of OUTCOMES."""
    lives = draw_lives(params, draws)
    who_is_sick = np.flatnonzero(lives.sick)
    sick = lives.select(who_is_sick)
    unscreened = life_events(params, sick, found=~sick.sick)
    healthy = Events(healthy_years=total_present_value(params, lives.other_death_age[~lives.sick]))
    no_screening = price(params, healthy)[:, 0] + price(params, unscreened).sum(axis=1)

    prices = {test: unit_prices(params, test) for test in schedules.tests}
    stakes = list_stakes(params, sick, unscreened.late_treatments)
    person, age, earlier = list_chances(sick, params.horizon)
    of_round, sensitivity_number = _read_draws(
        params, lives, draws, schedules, prices, who_is_sick[person], age
    )
    chances = {}
    for test in schedules.tests:
        positive = sensitivity_number <= params.test(test).sensitivity
        chances[test] = Chances(person, age, earlier, positive, stakes, prices[test].preclinical)
        # What a round at each age adds, if everyone comes and nobody has been found before.
        of_round[test] += chances[test].worth_after[0]

    totals = np.tile(no_screening, (schedules.count, 1))
    rhythms, chains = schedules.split(params.everyone_attends)
    for rhythm in rhythms:
        lost = chances[rhythm.test].lost(rhythm.interval)
        totals[rhythm.rows] += rhythm.totals(of_round[rhythm.test], lost)
    for batch in chains.batches(min(1024, 1 + _PEOPLE_BY_CHAINS // draws.people)):
        turnout = None if params.everyone_attends else Turnout(params, lives, draws, prices, batch)
        totals[batch.rows] += _on_chains(batch, chances, of_round, who_is_sick, turnout)
    # Where screening spares everyone, a total less all its parts must be 0, not rounding error.
    totals[np.abs(totals) < 1e-12 * np.abs(no_screening)] = 0
    return totals


def _read_draws(
    params: Parameters,
    lives: Lives,
    draws: Draws,
    schedules: Schedules,
    prices: dict[int, UnitPrices],
    person: Array,
    age: Array,
) -> tuple[dict[int, Array], Array]:
    """Go through the screening draws once, since a large cohort's are not kept.

    Returns, for each test, the outcomes by age of screening the disease-free; and the
    sensitivity number of each chance.
    """
    last_free_age = lives.last_free_age
    specificity = {test: params.test(test).specificity for test in schedules.tests}
    leaving = np.bincount(last_free_age + 1, minlength=params.horizon)[: params.horizon]
    screened = len(last_free_age) - leaving.cumsum()[:, np.newaxis]
    false_positives = np.zeros(schedules.used.shape)
    sensitivity_draw = np.zeros(len(age), dtype=np.uint32)
    chances_at = split_by_age(age, params.horizon)
    for year in np.flatnonzero(schedules.used.any(axis=1)).tolist():
        for_sensitivity, for_specificity = draws.screen(year)
        sensitivity_draw[chances_at[year]] = for_sensitivity[person[chances_at[year]]]
        disease_free = last_free_age >= year
        for test in schedules.tests:
            false_alarm = at_least(for_specificity, specificity[test])
            false_positives[year, test] = np.count_nonzero(false_alarm & disease_free)
    of_disease_free = {
        test: prices[test].screen * screened + prices[test].positive * false_positives[:, [test]]
        for test in schedules.tests
    }
    return of_disease_free, UNIT * sensitivity_draw


def _on_chains(
    chains: Chains,
    chances: dict[int, Chances],
    of_round: dict[int, Array],
    who_is_sick: Array,
    turnout: Turnout | None,
) -> Array:
    """Go up through the ages on all chains at once, remembering whom each has found."""
    found = np.zeros((len(who_is_sick), chains.tests.shape[1]), dtype=bool)
    running = np.zeros((chains.tests.shape[1], len(OUTCOMES)))
    totals = np.zeros((len(chains.rows), len(OUTCOMES)))
    chances_at = split_by_age(next(iter(chances.values())).age, len(chains.tests))
    for age, now in enumerate(chances_at):
        for test, its in chances.items():
            screening = np.flatnonzero(chains.tests[age] == test)
            if not len(screening):
                continue
            person = its.person[now]
            state = found[person]
            already = state.take(screening, axis=1)
            missed, change = already, of_round[test][age]
            if turnout:
                absent, of_absence = turnout.invite(
                    age, test, screening, who_is_sick[person], ~already
                )
                missed, change = already | absent, change + of_absence
            running[screening] += change - missed.T @ its.worth_of_each(now, age)
            state[:, screening] = already | (~missed & its.positive[now, np.newaxis])
            found[person] = state
        chains.read_off(age, running, totals)
    return totals
