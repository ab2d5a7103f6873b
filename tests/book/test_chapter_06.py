"""Chapter 6: the paper's directions for the four costs (section 3.2), and the text's figures."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from course_model import decision, screening

THRESHOLD = 50_000
PROGRAMME = "35-77 every 6"
SCREENING_ONLY = ["screen", "triage", "early_treatment"]
ITEMS = [*SCREENING_ONLY, "late_treatment"]


@cache
def run(item="screen", level="base"):
    return screening.evaluate(screening.scenario(f"{item}_cost", level)).set_index("strategy")


def benefit(results):
    return decision.net_benefit(decision.incremental(results), THRESHOLD)


def icers_of_the_base_frontier(results):
    steps = results.loc[decision.frontier(run()).index, ["cost", "qalys"]].diff()[1:]
    return steps.cost / steps.qalys


@pytest.mark.parametrize("item", ITEMS)
@pytest.mark.parametrize(("level", "share"), [("low", -0.5), ("high", 1)])
def test_a_price_moves_points_vertically_by_its_line_of_the_bill(item, level, share):
    base, changed = run(), run(item, level)
    assert changed.qalys.equals(base.qalys)
    np.testing.assert_allclose(changed.cost - base.cost, share * base[f"cost_{item}"], atol=1e-9)
    assert decision.frontier(changed).index[-1] == "34-85 every 3"


@pytest.mark.parametrize("item", SCREENING_ONLY)
def test_cheaper_screening_lowers_costs_and_icers_and_leaves_no_screening_alone(item):
    low, base, high = (run(item, level) for level in ("low", "base", "high"))
    uses_it = base[f"cost_{item}"] > 0
    assert uses_it.mean() > 0.99
    assert low.cost.iloc[0] == base.cost.iloc[0] == high.cost.iloc[0]
    for cheaper, dearer in [(low, base), (base, high)]:
        assert (cheaper.cost < dearer.cost)[uses_it].all()
        assert (benefit(cheaper) > benefit(dearer))[uses_it].all()
        assert (icers_of_the_base_frontier(cheaper) < icers_of_the_base_frontier(dearer)).all()


@pytest.mark.parametrize("levels", [("low", "base"), ("base", "high")])
def test_dearer_late_treatment_raises_absolute_costs_and_lowers_relative_ones(levels):
    cheaper, dearer = (run("late_treatment", level) for level in levels)
    rise = dearer.cost - cheaper.cost
    treated_late = run().cost_late_treatment_undiscounted
    avoids_some = treated_late < treated_late.iloc[0] - 1e-9
    assert (rise > 0).all()
    assert avoids_some.mean() > 0.99
    assert (rise[avoids_some] < rise.iloc[0]).all()
    np.testing.assert_allclose(rise[~avoids_some], rise.iloc[0])
    assert (icers_of_the_base_frontier(dearer) < icers_of_the_base_frontier(cheaper)).all()
    assert rise[decision.frontier(run()).index].is_monotonic_decreasing


@pytest.mark.parametrize("item", ITEMS)
@pytest.mark.parametrize("level", ["low", "high"])
def test_the_best_strategies_are_those_of_the_authors_program(reference, item, level):
    r_name = screening.Parameters().table().r_name[f"{item}_cost"]
    published = pd.read_csv(reference / "comparative-statics.csv")
    row = published.set_index(["parameter", "level"]).loc[r_name, level]
    best = decision.best(run(item, level), THRESHOLD)
    assert best.name == f"{row.best_start:.0f}-{row.best_stop:.0f} every {row.best_interval:.0f}"


def test_the_bill():
    bill, yearly = run().loc[PROGRAMME], run().loc["25-100 every 1"]
    assert round(1.05**-47, 2) == 0.1
    assert round(bill.cost, 2) == 117.00
    assert round(bill.cost - run().cost.iloc[0], 2) == 66.50
    assert round(bill.cost_screen + bill.cost_triage) == 74
    assert round(bill.cost_early_treatment + bill.cost_late_treatment, 2) == 42.62
    assert round(100 * bill.cost_screen / bill.cost_early_treatment, -1) == 400
    assert yearly.cost_triage / bill.cost_triage > 8
    assert 1.8 < yearly.cost_early_treatment / bill.cost_early_treatment < 2
    false_positives = bill.cost_triage / 1_000 - bill.cost_early_treatment / 10_000
    assert false_positives > 0.8 * bill.cost_triage / 1_000


def test_more_than_half_of_a_cheaper_tests_saving_is_best_spent_on_screening():
    cheap = run("screen", "low").cost
    saving = (run().cost - cheap).round(2)
    assert saving[["Once at 46", PROGRAMME, "35-83 every 4"]].tolist() == [5.13, 30.34, 43.62]
    assert 0.5 < (cheap["35-83 every 4"] - cheap[PROGRAMME]) / saving[PROGRAMME] < 1


def test_screening_pays_for_itself_only_when_late_treatment_is_dear():
    def saves_money(price):
        extra = decision.incremental(run("late_treatment", price)).cost
        return list(extra.index[extra < -1e-9])

    assert saves_money(20_000) == saves_money(44_000) == []
    assert saves_money(44_490) == ["Once at 67"]
    assert PROGRAMME not in saves_money(77_380)
    assert PROGRAMME in saves_money(77_390)
    assert "No screening" not in decision.frontier(run("late_treatment", 60_000)).index
    bill = run().loc[PROGRAMME]
    assert round(100_000 * (bill.cost - bill.cost_late_treatment), -4) == 8_970_000


def test_the_exercises_sums_agree_with_the_model():
    def rerun(**prices):
        return screening.evaluate(screening.Parameters(**prices), [screening.Strategy(50, 80, 5)])

    assert round(rerun(screen_cost=60, triage_cost=1_500).cost.diff()[1], 2) == 22.48
    change = rerun(late_treatment_cost=10_000).cost - rerun().cost
    assert [*change.round(2), round(change.diff()[1], 2)] == [-25.25, -17.63, 7.62]
    assert benefit(rerun(screen_cost=271))[1] > 0 > benefit(rerun(screen_cost=272))[1]
    assert benefit(rerun(late_treatment_cost=10_000))[1] > 0
