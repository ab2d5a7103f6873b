"""Chapter 18's claims that its stored outputs do not show."""

import math
from functools import cache

import numpy as np
import pytest

from course_model import decision, screening
from course_model.screening import Strategy

BASE = screening.Parameters()
TRUTH = BASE.replace(sensitivity=0.7, preclinical_scale=4)
PILOT, PEOPLE = Strategy(60, 64, 2), 20_000
OBSERVED = {"first_round": 55, "later_rounds": 67, "interval_cases": 39}
FIRST, ROUNDS, ALL = (list(OBSERVED)[:n] for n in (1, 2, 3))


@cache
def fit():
    priors = {"sensitivity": decision.Uniform(0.4, 1), "preclinical_scale": decision.Uniform(2, 8)}
    sets = decision.sample(priors, 600, seed=1)
    return screening.calibrate(BASE, sets, PILOT, OBSERVED, people=PEOPLE)


def weights(counts, times=1):
    """Poisson weights, had a pilot so many times as large seen the same rates."""
    means = fit().predicted[counts].to_numpy()
    log = times * (np.log(means) @ [OBSERVED[name] for name in counts] - means.sum(axis=1))
    return np.exp(log - log.max()) / np.exp(log - log.max()).sum()


def sensitivity_range(counts, times=1):
    values, given = fit().parameters.sensitivity, weights(counts, times)
    return np.quantile(values, [0.025, 0.975], weights=given, method="inverted_cdf")


def benefits(params, strategies=None):
    results = decision.incremental(screening.evaluate(params, strategies, engine="exact"))
    return decision.net_benefit(results, 50_000).set_axis(results.strategy)


def test_the_poisson_weights_by_hand_are_close_to_the_packages():
    assert np.abs(weights(ALL) - fit().weights).sum() < 0.01


def test_more_of_the_first_round_hands_the_prior_back():
    for times in (1, 4):
        assert sensitivity_range(FIRST, times) == pytest.approx([0.41, 0.98], abs=0.015)


def test_interval_cases_shorten_the_ridge_where_later_rounds_do_not():
    assert np.ptp(sensitivity_range(ROUNDS, 4)) > 0.9 * np.ptp(sensitivity_range(FIRST, 4))
    assert sensitivity_range(ALL)[0] > sensitivity_range(ROUNDS)[0] + 0.05
    assert np.ptp(sensitivity_range(ALL, 4)) < 0.7 * np.ptp(sensitivity_range(ALL))


def test_better_data_lower_the_effective_sample_size():
    assert 1 / (weights(ALL, 4) ** 2).sum() == pytest.approx(30, abs=0.5)


def test_interval_cases_are_counted_up_to_66():
    blind = screening.simulate(TRUTH.replace(sensitivity=0), PILOT, people=PEOPLE, seed=1)
    ages = blind.people.clinical_age[blind.people.clinical_case]
    assert blind.counts.interval_cases == ages.between(60, 66).sum()


def test_the_truth_expects_48_interval_cases():
    assert round(screening.expected_counts(TRUTH, PILOT, people=PEOPLE).interval_cases) == 48


def test_the_best_strategies_at_the_published_and_the_true_values():
    published = benefits(BASE)
    assert (published.idxmax(), round(published.max())) == ("37-77 every 5", 72)
    assert benefits(TRUTH).idxmax() == "42-72 every 5"


@pytest.mark.parametrize(("sensitivity", "sojourn"), [(0.5, 6.8), (0.8, 3.9), (0.98, 2.5)])
def test_along_the_ridge_the_choice_is_within_a_few_euros(sensitivity, sojourn):
    benefit = benefits(BASE.replace(sensitivity=sensitivity, preclinical_scale=sojourn))
    assert benefit.max() - benefit["42-72 every 5"] < 4


def test_the_counts_are_silent_on_cure():
    other = BASE.replace(early_cure=0.5, late_cure=0.2)
    before, after = (screening.expected_counts(p, PILOT).tolist() for p in (BASE, other))
    assert after == pytest.approx(before)


def test_exercise_the_weight_has_a_closed_form():
    odds = math.exp(55.1 - 41.4) * (41.4 / 55.1) ** 50
    assert odds / (1 + odds) == pytest.approx(0.3558, abs=1e-4)


def test_exercise_a_better_test_is_worth_far_more_at_the_poor_end_of_the_ridge():
    def upgrade(sensitivity, sojourn):
        old = BASE.replace(sensitivity=sensitivity, preclinical_scale=sojourn)
        return benefits(old.replace(sensitivity=0.95)).max() - benefits(old).max()

    assert upgrade(0.6, 4.5) > 8 * upgrade(0.91, 3.1) > 0
