"""The exact engine: the same model, with no Monte Carlo error.

Screens fall on birthdays, so all who have onset in one year meet the same screens. Each such
year takes the place that a sick person has on the fast path, with probabilities for its draws.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from course_model.screening.integrals import History, integrate
from course_model.screening.lives import Array
from course_model.screening.outcomes import price, unit_prices
from course_model.screening.parameters import Parameters
from course_model.screening.schedules import Chains, Schedules


class Round(NamedTuple):
    """What a round with one test adds to each outcome."""

    of_preclinical: Array  # by age, onset birthday and outcome, if none was found before
    of_disease_free: Array  # by age and outcome
    of_invitation: Array  # likewise, for each one that is not taken up


def mean_outcomes(params: Parameters, schedules: Schedules, wanted: list[int] | slice) -> Array:
    """The means per person: a row for each strategy, and a column for each `wanted` outcome."""
    history = integrate(params)
    rounds = {test: _round(params, history, test, wanted) for test in schedules.tests}
    totals = np.tile(price(params, history.no_screening)[wanted].T, (schedules.count, 1))
    rhythms, chains = schedules.split(params.everyone_attends)
    for test in {rhythm.test for rhythm in rhythms}:
        by_onset = rounds[test].of_preclinical.cumsum(axis=1)  # all with onset by each birthday
        of_round = by_onset.diagonal().T + rounds[test].of_disease_free
        for rhythm in (rhythm for rhythm in rhythms if rhythm.test == test):
            lost = _lost(by_onset, params.test(test).sensitivity, rhythm.interval)
            totals[rhythm.rows] += rhythm.totals(of_round, lost)
    for batch in chains.batches(1024):
        totals[batch.rows] += on_chains(params, history, batch, rounds)
    return totals


def _round(params: Parameters, history: History, number: int, wanted: list[int] | slice) -> Round:
    test, prices = params.test(number), unit_prices(params, number)
    found, saved = test.sensitivity, test.sensitivity * max(params.early_cure - params.late_cure, 0)
    shares = [1, *[found] * 4, *[saved] * 4]  # of each row of `at_stake`
    of_disease_free = prices.screen + (1 - test.specificity) * prices.positive
    return Round(
        history.at_stake.mT @ (prices.preclinical[..., wanted] * np.c_[shares]),
        of_disease_free[:, wanted] * history.disease_free[:, np.newaxis],
        prices.invitation[:, wanted],
    )


def _lost(by_onset: Array, sensitivity: float, interval: int) -> Iterator[Array]:
    """For `Rhythm.totals`: those who were positive some rounds back, and negative ever since."""
    for since, back in enumerate(range(interval, len(by_onset), interval)):
        yield sensitivity * (1 - sensitivity) ** since * by_onset.diagonal(-back).T


def on_chains(
    params: Parameters, history: History, chains: Chains, rounds: Mapping[int, Round]
) -> Array:
    """Go up through the ages on all chains at once, with the chance of being as yet unfound."""
    horizon, count = chains.tests.shape
    outcomes = next(iter(rounds.values())).of_invitation.shape[1]
    # By chain and onset birthday; the last column is never reached, and serves the disease-free.
    unfound, attended = np.ones((count, horizon + 1)), np.zeros((count, horizon + 1))
    started = np.zeros((count, 1), dtype=bool)
    running, totals = np.zeros((count, outcomes)), np.zeros((len(chains.rows), outcomes))
    for age in np.flatnonzero(chains.tests.any(axis=1)).tolist():
        begun = slice(age + 1)  # nobody is found before onset
        for test, (of_preclinical, of_disease_free, of_invitation) in rounds.items():
            screening = np.flatnonzero(chains.tests[age] == test)
            first, after_attending, after_missing = params.attendance(test)
            invited, came_last_time = unfound[screening], attended[screening]
            after_neither = np.where(started[screening], after_missing, first)
            come = after_attending * came_last_time + after_neither * (invited - came_last_time)
            away = invited - come
            wasted = away @ history.preclinical[age] + away[:, -1] * history.disease_free[age]
            running[screening] += (
                come[:, begun] @ of_preclinical[age, begun]
                + np.outer(come[:, -1], of_disease_free[age])
                + np.outer(wasted, of_invitation[age])
            )
            come[:, begun] *= 1 - params.test(test).sensitivity
            unfound[screening], attended[screening], started[screening] = come + away, come, True
        chains.read_off(age, running, totals)
    return totals
