"""Chapter 19's claims that its stored outputs do not show. The suspects are the notebook's own."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from course_model import decision, screening
from course_model.screening import Strategy

CHAPTER = Path(__file__).parents[2] / "book" / "trust" / "19-audit.ipynb"
BASE = screening.Parameters()
PROGRAMME = Strategy(35, 77, 6)


@cache
def chapter():
    """The names that the chapter defines, up to its explorer."""
    names = {"screening": screening, "params": BASE, "programme": PROGRAMME}
    for cell in json.loads(CHAPTER.read_text(encoding="utf-8"))["cells"]:
        source = "".join(cell["source"])
        if "def gain(" in source or "SUSPECTS = " in source:
            exec(source.partition("teaching.explore(")[0], names)
    return names


def gains(**changes):
    return decision.incremental(screening.evaluate(BASE.replace(**changes), [PROGRAMME])).iloc[1]


def test_three_suspects_each_fail_one_probe():
    failed = {(s, probe[0]) for s, probe in chapter()["lines"] if not chapter()["passes"](s, probe)}
    assert failed == {("A", "2"), ("C", "1"), ("E", "3")}


def test_a_and_c_are_flat_and_e_rises_from_above_zero():
    lines = chapter()["lines"]
    for flat in (lines["A", "2. Specificity"], lines["C", "1. Late treatment cost"]):
        assert flat == pytest.approx([flat[0]] * 3)
    first, middle, last = lines["E", "3. Early cure rate"]
    assert 0 < first < middle < last


def test_every_line_fits_its_axes():
    for (_, probe), line in chapter()["lines"].items():
        _, (low, high) = chapter()["AXES"][chapter()["PROBES"][probe][2]]
        assert low < min(line) <= max(line) < high, probe


def test_the_typed_in_price_matches_the_base_case():
    copy = chapter()["typed_in"](BASE, [PROGRAMME])
    assert copy.equals(screening.evaluate(BASE, [PROGRAMME]))


def test_the_impossible_people_died_while_preclinical_and_clipping_mends_them():
    people = screening.simulate(BASE).people
    impossible = people[people.qalys_undiscounted > people.death_age]
    assert len(impossible) and (impossible.sick & ~impossible.clinical_case).all()
    clipped = screening.simulate(BASE.replace(clip_at_death=True)).people
    assert (clipped.qalys_undiscounted <= clipped.death_age).all()


@pytest.mark.parametrize("change", [{"clip_at_death": True}, {"utility_preclinical": 0.999}])
def test_two_departures_cancel_from_every_comparison(change):
    shift = screening.evaluate(BASE.replace(**change)).qalys - screening.evaluate(BASE).qalys
    assert abs(shift[0]) > 1e-4
    assert shift.max() - shift.min() < 1e-10


def test_recovery_doubles_the_benefit_of_cures_and_leaves_costs_and_harms():
    harms = gains(early_cure=BASE.late_cure).qalys
    assert gains(early_cure=BASE.late_cure, recover_when_cured=True).qalys == pytest.approx(harms)
    published, recovered = gains(), gains(recover_when_cured=True)
    assert (recovered.qalys - harms) / (published.qalys - harms) == pytest.approx(0.999 / 0.5)
    assert recovered.cost == pytest.approx(published.cost)
    assert [len(s.ages) for s in (PROGRAMME, Strategy(35, 83, 3))] == [8, 17]


def test_quiz_no_programme_gains_a_hundredth_of_a_qaly():
    assert decision.incremental(screening.evaluate(BASE)).qalys.max() < 0.01


@cache
def capstone():
    """The parameters that the capstone's solution builds."""
    path = CHAPTER.parents[2] / "exercises" / "solutions" / "20-capstone.ipynb"
    names = {"screening": screening}
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        source = "".join(cell["source"])
        if source.startswith("params = screening.Parameters("):
            exec(source.partition("claim = ")[0], names)
    return names["params"]


def test_the_capstones_pilot_was_simulated_with_a_sojourn_of_four_years():
    assert capstone().preclinical_scale == 4
    pilot = screening.simulate(capstone(), Strategy(60, 62, 2), people=10_000, seed=20)
    assert pilot.counts.tolist() == [29, 18, 45]


def test_the_capstones_checks_hold_the_answers_by_quadrature():
    options = screening.grid(range(50, 81, 5), [1, 2, 5])
    sojourns = 2 + 3 * (np.arange(15) + 0.5) / 15
    cures = decision.Beta(28, 12).scipy.ppf((np.arange(2000) + 0.5) / 2000)
    # Net benefit is linear in the gap between the cure rates, so two runs give every cure rate.
    gaps = ((cures - 0.45) / 0.55).clip(0)[:, np.newaxis]
    likelihoods, benefits = [], []
    for sojourn in sojourns:
        inputs = capstone().replace(preclinical_scale=sojourn)
        means = screening.expected_counts(inputs, Strategy(60, 62, 2), people=10_000).to_numpy()
        likelihoods.append(np.prod(means ** [29, 18, 45] * np.exp(-means)))
        runs = (
            screening.evaluate(inputs.replace(early_cure=cure), options, engine="exact")
            for cure in (0.45, 1)
        )
        low, high = (decision.net_benefit(run, 30_000).to_numpy() for run in runs)
        benefits.append(low + gaps * (high - low))
    weights, benefits = np.divide(likelihoods, sum(likelihoods)), np.array(benefits)
    expected = weights @ benefits.mean(axis=1)
    chance = weights @ (benefits.argmax(axis=2) == expected.argmax()).mean(axis=1)
    evpi = weights @ benefits.max(axis=2).mean(axis=1) - expected.max()
    assert [weights @ sojourns, chance, evpi] == pytest.approx([3.083, 0.434, 18.98], rel=0.005)
