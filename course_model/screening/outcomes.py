"""From what happens to people, to life-years, QALYs and costs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from course_model.screening.lives import Array, Lives
from course_model.screening.parameters import Parameters

_VALUED = (
    "life_years",
    "qalys",
    "cost",
    "cost_screen",
    "cost_triage",
    "cost_early_treatment",
    "cost_late_treatment",
)
OUTCOMES = (
    *_VALUED,
    *(f"{name}_undiscounted" for name in _VALUED),
    "disease_deaths",
    "overdiagnosed",
    "diagnosed",
)

# Everything is counted three ways at once. These are the rows of a discounted array.
UNDISCOUNTED, AT_COST_RATE, AT_EFFECT_RATE = 0, 1, 2


def discount_factors(params: Parameters) -> Array:
    """The factor of each year from 0 to one past the horizon, in the three rows."""
    rates = np.array([[0], [params.cost_discount_rate], [params.effect_discount_rate]])
    factors = (1 + rates) ** -(np.arange(params.horizon + 2.0) - params.discount_year)
    return factors if params.exact_discounting else factors.round(4)


def present_value(params: Parameters, age: Array) -> Array:
    """The discounted years from birth to each age, in the three rows. Time stops at the horizon."""
    yearly = discount_factors(params)[:, 1:]
    earlier = yearly.cumsum(axis=1) - yearly
    age = np.minimum(age, params.horizon)
    whole_years = age.astype(np.intp)
    return earlier.take(whole_years, 1) + (age - whole_years) * yearly.take(whole_years, 1)


def total_present_value(params: Parameters, age: Array) -> Array:
    """The sum of `present_value` over many ages up to the horizon, by way of person-years."""
    whole_years = age.astype(np.intp)
    ending = np.bincount(whole_years, minlength=params.horizon + 1)
    part_years = np.bincount(whole_years, age - whole_years, minlength=params.horizon + 1)
    person_years = len(age) - ending.cumsum() + part_years
    return (discount_factors(params)[:, 1:] * person_years).sum(axis=1, keepdims=True)


def _nothing() -> Array:
    return np.zeros((3, 1))


@dataclass(frozen=True)
class Events:
    """Years lived and things done, each in the three rows, with a column a person or strategy.

    `screens` has an entry for each test used. The last two counts are never discounted.
    """

    healthy_years: Array = field(default_factory=_nothing)
    preclinical_years: Array = field(default_factory=_nothing)
    clinical_years: Array = field(default_factory=_nothing)
    programme_years: Array = field(default_factory=_nothing)
    invitations: Array = field(default_factory=_nothing)
    screens: Mapping[int, Array] = field(default_factory=dict)
    positives: Array = field(default_factory=_nothing)
    early_treatments: Array = field(default_factory=_nothing)
    late_treatments: Array = field(default_factory=_nothing)
    disease_deaths: Array | float = 0.0
    overdiagnosed: Array | float = 0.0


def price(params: Parameters, events: Events) -> Array:
    """Value events: a row for each of OUTCOMES. The price of a sum is the sum of the prices."""
    screens = [(params.test(number), count) for number, count in events.screens.items()]
    treatments = events.early_treatments + events.late_treatments
    life_years = events.healthy_years + events.preclinical_years + events.clinical_years
    qalys = (
        params.utility_healthy * events.healthy_years
        + params.utility_preclinical * events.preclinical_years
        + params.utility_clinical * events.clinical_years
        - sum(test.disutility * count for test, count in screens)
        - params.triage_disutility * events.positives
        - params.treatment_disutility * treatments
    )
    costs = [
        params.fixed_cost * events.programme_years
        + params.invitation_cost * events.invitations
        + sum(test.cost * count for test, count in screens),
        params.triage_cost * events.positives,
        params.early_treatment_cost * events.early_treatments,
        params.late_treatment_cost * events.late_treatments,
    ]
    effects, costs = [life_years, qalys], [sum(costs, _nothing()), *costs]
    rows = [
        *(effect[AT_EFFECT_RATE] for effect in effects),
        *(cost[AT_COST_RATE] for cost in costs),
        *(value[UNDISCOUNTED] for value in effects + costs),
        events.disease_deaths,
        events.overdiagnosed,
        treatments[UNDISCOUNTED],
    ]
    outcomes = np.empty((len(rows), *np.broadcast(*rows).shape))
    for outcome, row in zip(outcomes, rows, strict=True):
        outcome[:] = row
    return outcomes


class UnitPrices(NamedTuple):
    """What one event at a round with one test adds, by age and then by outcome."""

    invitation: Array
    screen: Array  # with its invitation
    positive: Array
    # This has a middle axis, for the nine things that come of screening the preclinical: screens,
    # finds, late treatments avoided (in the three rows), deaths averted and years saved (likewise).
    preclinical: Array


def unit_prices(params: Parameters, test: int) -> UnitPrices:
    """The price of each event at each age below the horizon."""
    # Prices add up, so it is enough to price one unit of each event, in a column of its own:
    # the nine above, and then four events of a round, each in the three rows.
    units = np.eye(21)
    finds, late, deaths, years = units[1], units[2:5], units[5], units[6:9]
    invitations, screens, positives, early = units[9:].reshape(4, 3, -1)
    events = Events(
        healthy_years=years * params.recover_when_cured,
        clinical_years=years * (not params.recover_when_cured),
        invitations=invitations + screens,
        screens={test: screens},
        positives=positives + early,
        early_treatments=early,
        late_treatments=-late,
        disease_deaths=-deaths,
        overdiagnosed=finds - late[UNDISCOUNTED],
    )
    of_unit, factors = price(params, events).T, discount_factors(params)[:, : params.horizon]
    invitation, screen, positive, find = factors.T @ of_unit[9:].reshape(4, 3, -1)
    preclinical = np.tile(of_unit[:9], (params.horizon, 1, 1))
    preclinical[:, 0] += screen
    preclinical[:, 1] += find
    return UnitPrices(invitation, screen, positive, preclinical)


def fixed_costs(params: Parameters, first: Array, last: Array) -> Array:
    """The outcomes of keeping programmes open from their first screening ages to their last."""
    before = np.pad(discount_factors(params).cumsum(axis=1), [(0, 0), (1, 0)])
    return price(params, Events(programme_years=(before[:, last + 1] - before[:, first]).clip(0)))


def dies_of_disease(params: Parameters, lives: Lives, found: Array | bool) -> Array:
    """Who dies of the disease, given who was found by a screen."""
    # One cure number serves both treatments, so being found early never makes anyone worse off.
    cured = (lives.cure_number <= params.late_cure) | (
        found & (lives.cure_number <= params.early_cure)
    )
    return lives.sick & ~cured & (lives.disease_death_age <= lives.other_death_age)


def life_events(params: Parameters, lives: Lives, found: Array) -> Events:
    """How each life goes, given who was found by a screen. The rounds themselves are left out."""
    disease_deaths = dies_of_disease(params, lives, found)
    death = np.where(disease_deaths, lives.disease_death_age, lives.other_death_age)
    onset = np.minimum(lives.onset_age, death)
    # As published, the preclinical stage runs to the clinical age even if death comes first.
    overrun = lives.sick & (not params.clip_at_death)
    clinical = np.where(overrun, lives.clinical_age, np.minimum(lives.clinical_age, death))
    recovery = np.minimum(lives.disease_death_age, death) if params.recover_when_cured else death
    to_onset, to_clinical, to_recovery, to_death = (
        present_value(params, age) for age in (onset, clinical, recovery, death)
    )
    year_of_symptoms = np.ceil(np.minimum(lives.clinical_age, params.horizon)).astype(np.intp)
    treated_late = lives.clinical_case & ~found
    return Events(
        healthy_years=to_onset + (to_death - to_recovery),
        preclinical_years=to_clinical - to_onset,
        clinical_years=to_recovery - to_clinical,
        late_treatments=treated_late * discount_factors(params).take(year_of_symptoms, 1),
        disease_deaths=disease_deaths,
        overdiagnosed=found & ~lives.clinical_case,
    )
