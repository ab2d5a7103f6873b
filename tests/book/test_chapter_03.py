"""What chapter 3 and its exercise say, beyond what their stored outputs show."""

import numpy as np
import pytest

from course_model import screening

PARAMS = screening.Parameters()


@pytest.fixture(scope="module")
def people():
    return screening.simulate(PARAMS).people


def percent_preclinical(people, age):
    living = people[people.death_age > age]
    return 100 * ((living.onset_age <= age) & (living.clinical_age > age)).mean()


def test_the_incidence_is_as_described():
    up_to = dict(PARAMS.incidence)
    assert [up_to[age] for age in (30, 35, 75, 80, 100)] == [0, 0.0005, 0.0012, 0.0016, 0.0016]
    assert up_to[55] < up_to[60] == 0.0012
    assert 1 - 5 * sum(up_to.values()) == pytest.approx(0.919)


def test_the_life_by_hand_and_the_exercises_life_table():
    ages, alive = np.transpose(PARAMS.survival)
    disease_free = 1 - 5 * np.cumsum([rate for _, rate in PARAMS.incidence])
    assert np.interp(62.5, ages, disease_free) == pytest.approx(0.974)
    assert np.interp(80.4, ages, alive) == pytest.approx(0.6, abs=0.002)
    assert np.interp([70, 75], ages, alive) == pytest.approx([0.8347, 0.7466], abs=5e-5)


def test_the_preclinical_sojourn_is_exponential(people):
    early = people[people.sick & (people.onset_age < 70)]  # well clear of the horizon
    sojourn = early.clinical_age - early.onset_age
    for years in (1, 3.5, 10):
        assert (sojourn <= years).mean() == pytest.approx(1 - np.exp(-years / 5), abs=0.025)


def test_the_first_twelve_tell_all_three_stories(people):
    few = people[people.sick].head(12)
    assert few.disease_deaths.any()
    assert (few.clinical_case & (few.cure_number <= PARAMS.late_cure)).any()
    assert not few.clinical_case.all()


def test_the_bills_arrive_some_sixty_years_after_birth(people):
    shrunk_by = people.cost_undiscounted.sum() / people.cost.sum()
    assert np.log(shrunk_by) / np.log(1.05) == pytest.approx(60, abs=2)


def test_a_slower_disease_is_more_prevalent_and_kills_fewer(people):
    slower = screening.simulate(PARAMS.replace(preclinical_scale=10)).people
    assert [round(percent_preclinical(p, 60), 2) for p in (people, slower)] == [0.51, 0.88]
    assert slower.sick.equals(people.sick)
    assert slower.disease_deaths.sum() < people.disease_deaths.sum()


def test_the_quizs_standard_error():
    share = 2_676 / 100_000
    assert round(np.sqrt(2 * 100_000 * share * (1 - share)), -1) == 70
