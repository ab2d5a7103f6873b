"""Chapter 10's claims, and the directions in section 3.2 (F) of Lin et al. (2023)."""

import math
from functools import cache

import numpy as np
import pytest

from course_model import decision, screening
from course_model.screening import Strategy

THRESHOLD = 50_000
BASE = screening.Parameters()
TINY = 1e-12


@cache
def grid(seed=None, **changes):
    return screening.evaluate(BASE.replace(**changes), seed=seed).set_index("strategy")


def gains(seed=None, **changes):
    return decision.incremental(grid(seed, **changes))


def best_benefit(**changes):
    return decision.net_benefit(gains(**changes), THRESHOLD).max()


@pytest.mark.parametrize(("shorter", "longer"), [(3, 5), (5, 9)])
def test_a_longer_preclinical_stage_is_better_and_cheaper_in_absolute_terms(shorter, longer):
    before, after = grid(preclinical_scale=shorter), grid(preclinical_scale=longer)
    assert (after.qalys > before.qalys).all()
    assert (after.cost < before.cost).all()


@pytest.mark.parametrize(("seed", "overall"), [(None, 0.48), (1, 0.4), (2, 0.4), (3, 0.4)])
def test_sparse_schedules_gain_and_dense_ones_lose_in_any_cohort(seed, overall):
    base, slow = (gains(seed, preclinical_scale=years) for years in (5, 9))
    more = slow.qalys > base.qalys + TINY
    share = more.groupby(base.interval).mean()[[1, 2, 5, 10]]
    assert share.is_monotonic_increasing
    assert share[1] < 0.25
    assert share[10] > 0.75
    assert more.mean() == pytest.approx(overall, abs=0.05)
    finds_anyone = base.cost_early_treatment + slow.cost_early_treatment > 0
    assert (slow.cost > base.cost)[finds_anyone].all()


def test_the_frontiers_cross_and_icers_go_both_ways():
    base, slow = (decision.frontier(gains(preclinical_scale=years)) for years in (5, 9))
    base_qalys, slow_qalys = (np.interp([20, 120], f.cost, f.qalys) for f in (base, slow))
    assert slow_qalys[0] > base_qalys[0]
    assert slow_qalys[1] < base_qalys[1]
    base, slow = (gains(preclinical_scale=years) for years in (5, 9))
    rise = slow.cost / slow.qalys - base.cost / base.qalys
    assert rise["Once at 60"] < 0 < rise["35-75 every 2"]


def test_each_schedule_has_a_sojourn_that_suits_it():
    years = [1, 2, 3, 4, 5, 7, 8, 9, 12, 15]
    schedules = [Strategy(35, 75, interval) for interval in (1, 2, 5, 10)]
    runs = [screening.evaluate(BASE.replace(preclinical_scale=y), schedules) for y in years]
    gained = np.array([decision.incremental(run).qalys[1:] for run in runs])
    peaks = [years[row] for row in gained.argmax(axis=0)]
    assert peaks == sorted(peaks)
    assert peaks[:2] == [4, 5]
    assert 7 <= peaks[3] <= 9
    no_benefit = BASE.replace(preclinical_scale=15, early_cure=BASE.late_cure)
    harm = -decision.incremental(screening.evaluate(no_benefit, schedules)).qalys[1]
    assert harm / (harm + gained[-1, 0]) > 0.75


def test_a_slower_disease_kills_fewer_and_takes_fewer_and_later_years():
    quick, slow = (
        screening.simulate(BASE.replace(preclinical_scale=y)).people.query("disease_deaths > 0")
        for y in (3, 9)
    )
    assert len(slow) < len(quick)
    assert slow.death_age.mean() > quick.death_age.mean()
    assert (slow.other_death_age - slow.death_age).mean() < (
        quick.other_death_age - quick.death_age
    ).mean()


@pytest.mark.parametrize(("shorter", "longer"), [(0.25, 0.5), (0.5, 1), (0.5, 2.5), (1, 3)])
def test_a_longer_clinical_stage_raises_qalys_and_every_icer_and_no_cost(shorter, longer):
    before, after = grid(clinical_scale=shorter), grid(clinical_scale=longer)
    assert (after.qalys > before.qalys).all()
    assert after.cost.to_numpy() == pytest.approx(before.cost.to_numpy(), abs=1e-9)
    saves_a_life = before.disease_deaths < before.disease_deaths.iloc[0] - TINY
    before, after = decision.incremental(before), decision.incremental(after)
    assert (after.qalys < before.qalys + TINY).all()
    assert (after.qalys < before.qalys)[saves_a_life].all()
    useful = after.qalys > TINY
    assert (after.cost / after.qalys > before.cost / before.qalys)[useful].all()


def shaped(shape):
    return {"preclinical_shape": shape, "preclinical_scale": 5 / math.gamma(1 + 1 / shape)}


def test_shape_matters_more_than_the_mean():
    by_shape = [best_benefit(**shaped(shape)) for shape in (0.5, 0.75, 1, 1.5, 2, 4)]
    assert by_shape == sorted(by_shape)
    assert [round(by_shape[0]), round(by_shape[-1])] == [20, 193]
    assert [round(best_benefit(preclinical_scale=years)) for years in (3, 9)] == [54, 85]


def test_a_small_shape_mixes_very_quick_cases_with_very_slow_ones():
    people = screening.simulate(BASE.replace(**shaped(0.5))).people
    people = people[people.sick]
    sojourn = people.clinical_age - people.onset_age
    assert sojourn.mean() == pytest.approx(5, abs=0.5)
    assert (sojourn < 0.5).mean() > 1 / 3
    assert people.disease_deaths[sojourn > 20].mean() < people.disease_deaths.mean() / 2


def test_the_exercises_base_case_icer():
    step = grid().loc[["35-75 every 10", "35-75 every 5"], ["cost", "qalys"]].diff().iloc[1]
    assert round(step.cost / step.qalys) == 41_490


def test_the_exercises_extension_to_ninety():
    pair = grid(preclinical_scale=9).loc[["35-75 every 5", "35-90 every 5"], ["cost", "qalys"]]
    step = pair.diff().iloc[1]
    assert round(step.cost / step.qalys, -4) == 200_000
