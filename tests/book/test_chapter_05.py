"""What chapter 5 and its exercise say, beyond what their stored outputs show."""

import numpy as np
import pytest

from course_model import decision, screening
from course_model.screening import Parameters, Strategy

PARAMS = Parameters()
COMMITTEE, BEST = "50-80 every 5", "35-77 every 6"


@pytest.fixture(scope="module")
def grid():
    return decision.incremental(screening.evaluate(PARAMS)).set_index("strategy")


def test_the_small_grid_has_four_extendedly_dominated_strategies():
    few = screening.evaluate(PARAMS, screening.grid([50, 60, 70], [10, 20]))
    counts = decision.classify(few).status.value_counts()
    assert counts.to_dict() == {"efficient": 4, "extendedly dominated": 4}


def test_the_grids_size(grid):
    repeated = sum(len(range(a + i, 101, i)) for a in range(25, 101) for i in range(1, 11))
    assert (grid.interval > 0).sum() == repeated == 8084
    assert (grid.interval == 0).sum() == 76


def test_why_the_grid_is_quick(grid):
    people = screening.simulate(PARAMS).people
    sick = people[people.sick]
    last = np.floor(np.minimum(sick.clinical_age, sick.other_death_age))
    assert len(sick) == 5262
    assert round((last - np.ceil(sick.onset_age) + 1).mean()) == 4
    by_loop = screening.simulate(PARAMS, Strategy(35, 77, 6)).outcomes
    assert grid.qalys[BEST] == pytest.approx(by_loop.qalys - people.qalys.mean())


def test_the_committees_programme_is_dominated(grid):
    its = grid.loc[COMMITTEE]
    assert round(its.cost / its.qalys, -3) == 19_000
    assert ((grid.cost < its.cost) & (grid.qalys > its.qalys)).sum() == 1 + 82
    assert its.qalys < grid.qalys.max() / 2


def test_deaths_prevented_are_not_years_gained(grid):
    change = grid[["life_years_undiscounted", "disease_deaths"]]
    change = change - change.iloc[0]
    years = -change.life_years_undiscounted / change.disease_deaths
    assert years[["Once at 45", "Once at 80"]].round().tolist() == [33, 7]
    assert years["45-73 every 7"] > years[COMMITTEE]
    assert grid.disease_deaths["25-100 every 1"] == pytest.approx(grid.disease_deaths.min())
    assert (grid.nlargest(100, "cost").interval == 1).all()


def test_the_three_icers_that_differ_have_the_smallest_steps(grid):
    steps = decision.frontier(grid).qalys.diff().nsmallest(3)
    assert set(steps.index) == {"35-80 every 5", "34-82 every 3", "34-85 every 3"}
    assert round(steps["34-85 every 3"], 6) == 3e-6


def test_the_peak_is_flat(grid):
    benefit = decision.net_benefit(grid, 50_000)
    first, second = benefit.nlargest(2)
    assert round(first - second, 2) == 0.05
    assert (benefit > 0.95 * first).sum() == 31
    assert round(benefit[COMMITTEE], 2) == 49.47
    assert 0.6 < benefit[COMMITTEE] / first < 2 / 3
    step = grid.loc["35-75 every 5", ["cost", "qalys"]] - grid.loc[BEST, ["cost", "qalys"]]
    assert (round(step.cost, 2), round(50_000 * step.qalys, 2)) == (10.77, 10.73)
    assert round(step.qalys, 4) == 0.0002


def test_other_cohorts_mostly_pick_other_winners():
    winners = [decision.best(screening.evaluate(PARAMS, seed=s), 50_000).strategy for s in range(3)]
    assert winners.count(BEST) <= 1


@pytest.mark.parametrize(
    ("threshold", "best"),
    [  # read from the ICERs of the paper's Table 2
        (11_000, "No screening"),
        (20_000, "46-66 every 10"),
        (30_000, "45-73 every 7"),
        (55_000, "35-80 every 5"),
        (87_000, "35-80 every 5"),
        (100_000, "35-83 every 4"),
    ],
)
def test_the_threshold_picks_a_corner(grid, threshold, best):
    assert decision.best(grid, threshold).name == best


def test_doubling_the_threshold_buys_little(grid):
    ratio = grid.loc["35-83 every 4", ["cost", "qalys"]] / grid.loc[BEST, ["cost", "qalys"]]
    assert (round(ratio.cost, 2), round(ratio.qalys, 2)) == (1.45, 1.15)


def test_life_years_favour_more_screening(grid):
    assert decision.best(grid, 50_000, effect="life_years").name == "34-88 every 3"


def test_the_most_effective_strategy_has_a_flattering_average(grid):
    most = grid.loc[grid.qalys.idxmax()]
    assert (most.name, round(most.cost / most.qalys, -3)) == ("34-85 every 3", 38_000)


def test_the_best_four_rounds_are_off_the_frontier_but_beat_the_committee(grid):
    benefit = decision.net_benefit(grid, 50_000)
    assert "35-65 every 10" not in decision.frontier(grid).index
    assert benefit["35-65 every 10"] > benefit[COMMITTEE]
