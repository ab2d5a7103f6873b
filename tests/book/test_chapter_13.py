"""Chapter 13: the text's figures, and the gap between our EVPI and the tutorial's."""

import numpy as np
import pytest

from course_model import decision, markov

MODEL = markov.sick_sicker()
THRESHOLD = 100_000
GRID = np.arange(0, 200_001, 2500)
SIX = ["hr_S1S2_trtB", "c_trtB", "u_S2", "p_S1H", "p_HS1", "u_S1"]


@pytest.fixture(scope="module")
def psa():
    return MODEL.psa(10_000, seed=0, progress=False)


def test_only_the_hazard_ratio_crosses_zero_in_the_tornado():
    ranges = {name: d.scipy.ppf([0.025, 0.975]) for name, d in MODEL.distributions.items()}
    bars = decision.tornado(
        MODEL.evaluate, THRESHOLD, ranges, strategy="B", comparator="Standard of care"
    )
    assert len(bars) == 15
    assert list(bars.parameter[:6]) == SIX
    assert round(bars.at_base[0]) == 49_301
    assert (round(bars.at_high[0], -3), round(bars.at_low[0], -3)) == (-19_000, 113_000)
    assert list(bars.parameter[bars.at_low * bars.at_high < 0]) == SIX[:1]
    assert round(bars.swing[0] / bars.swing[1]) == 7


def test_b_is_best_until_its_hazard_ratio_passes_069():
    sweep = decision.one_way(MODEL.evaluate, THRESHOLD, hr_S1S2_trtB=[0.45, 0.69, 0.695, 0.85])
    assert list(sweep[sweep.best].strategy) == 2 * ["B"] + 2 * ["Standard of care"]


def test_the_clouds(psa):
    assert (psa.cost[:, 2] > psa.cost[:, 0]).all()
    assert np.quantile(psa.qalys[:, 2] - psa.qalys[:, 0], [0.05, 0.95]).round().tolist() == [1, 2]
    for column in (1, 2, 3):
        cloud = np.array([v[:, column] - v[:, 0] for v in (psa.cost, psa.qalys)])
        cloud -= cloud.mean(axis=1, keepdims=True)
        distance = (cloud * np.linalg.solve(np.cov(cloud), cloud)).sum(axis=0)
        assert (distance < 5.991).mean() == pytest.approx(0.95, abs=0.01)


def test_off_centre_distributions_explain_most_of_the_change_in_the_icers(psa):
    centres = {name: d.scipy.mean() for name, d in MODEL.distributions.items()}
    assert round(centres["u_H"], 3) == 0.985
    base, centred, expected = (
        decision.classify(table).icer[2:]
        for table in (MODEL.evaluate(), MODEL.evaluate(**centres), psa.means())
    )
    assert ((centred - base) / (expected - base)).between(0.8, 1).all()


def test_acceptability(psa):
    assert psa.acceptability(THRESHOLD).iloc[0].round(2).tolist() == [0.10, 0, 0.78, 0.12]
    curves = psa.acceptability(GRID)
    assert curves.A.max() < 0.005
    assert (curves.idxmax(axis=1) == psa.acceptability_frontier(GRID).strategy).mean() > 0.95


def test_the_evpi_peaks_where_the_choice_changes(psa):
    evpi = psa.evpi(GRID)
    peaks = evpi.index[(evpi > evpi.shift(1)) & (evpi > evpi.shift(-1))]
    switches = psa.switches().from_threshold[1:].to_numpy()
    assert peaks.to_numpy() == pytest.approx(switches, abs=2500)
    assert (np.ceil(switches / 5000) * 5000).tolist() == [70_000, 125_000]  # as in the tutorial


def test_chance_is_an_unlikely_cause_of_the_tutorials_peak():
    many = MODEL.psa(50_000, seed=1, progress=False)
    runs = zip(np.split(many.cost, 50), np.split(many.qalys, 50), strict=True)
    at_70, at_125 = np.transpose(
        [decision.PSA(many.strategies, *run).evpi([70_000, 125_000]) for run in runs]
    )
    assert many.evpi(125_000).item() == pytest.approx(8200, rel=0.02)
    assert round(at_125.std(ddof=1), -2) == pytest.approx(500, abs=100)
    assert (at_70 > at_125).all()


def test_what_is_worth_studying_depends_on_the_threshold(psa):
    worth = {name: psa.evppi(name, [70_000, THRESHOLD, 125_000]) for name in SIX}
    hazard, utility, cost = worth["hr_S1S2_trtB"], worth["u_S1"], worth["c_trtB"]
    tops = [max(SIX, key=lambda name: worth[name][t]) for t in hazard.index]
    assert tops == ["hr_S1S2_trtB", "hr_S1S2_trtB", "u_S1"]
    assert round(utility[125_000], -2) == 6400
    assert 2.8 < utility[125_000] / hazard[125_000] < 3
    assert max(cost[THRESHOLD], cost[125_000]) < 1 < 1000 < cost[70_000]
    total, evpi = sum(worth.values()), psa.evpi(hazard.index)
    assert total[70_000] > evpi[70_000]
    assert total[THRESHOLD] < evpi[THRESHOLD]


def test_a_worse_sick_state_favours_adding_a():
    assert decision.best(MODEL.evaluate(u_S1=0.68), THRESHOLD).strategy == "AB"


def test_the_values_of_all_the_inputs_alone_do_not_add_up_to_the_evpi(psa):
    thresholds = [70_000, THRESHOLD]
    share = sum(psa.evppi(name, thresholds) for name in MODEL.distributions) / psa.evpi(thresholds)
    assert share[70_000] > 1.2
    assert share[THRESHOLD] < 0.8
