"""The model against the paper, its authors' R program, and independent implementations."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from course_model import decision, files, screening
from course_model.screening import Parameters, Strategy, draws

REFERENCE = Path(__file__).parents[1] / "reference"
CASES = json.loads((REFERENCE / "r-runs" / "cases.json").read_text())
STATICS = pd.read_csv(REFERENCE / "comparative-statics.csv").iloc[1:]
TABLE_1 = pd.read_csv(REFERENCE / "screening-parameters.csv", index_col="parameter")


@pytest.mark.parametrize("case", CASES)
def test_both_paths_match_the_r_program(case):
    expected = pd.read_csv(REFERENCE / "r-runs" / f"{case}.csv", index_col="row")
    params, people = Parameters(**CASES[case]["set"]), CASES[case]["people"]
    strategies = files.read_strategies(REFERENCE / "r-runs" / "strategies.tsv")
    fast = screening.evaluate(params, strategies, people=people)
    np.testing.assert_allclose(fast[expected.columns], expected, rtol=1e-9, atol=0)
    plain = [screening.simulate(params, s, people=people).outcomes for s in [None, *strategies]]
    np.testing.assert_allclose(pd.DataFrame(plain)[expected.columns], expected, rtol=1e-9, atol=0)


def test_defaults_are_table_1():
    assert Parameters(**TABLE_1.base) == Parameters()
    assert set(TABLE_1.index) == set(Parameters().table().r_name) - {""}


def test_r_random_numbers():
    cohort = draws.cohort(2, None)
    assert list(cohort.life[0] * draws.UNIT) == [0.45126736676320434, 0.78377978596836329]
    assert cohort.screen(50)[0, 0] * draws.UNIT == 0.20006878441199660


def test_the_grid_has_217_exact_ties_with_the_shorter_first(paper_results):
    assert len(paper_results) == 8161
    later_twins = paper_results[paper_results.duplicated(["cost", "qalys"])]
    assert len(later_twins) == 217
    assert (later_twins.stop == 100).all()


def test_the_default_grid_is_the_listed_grid(paper_results):
    pd.testing.assert_frame_equal(screening.evaluate(Parameters(), screening.grid()), paper_results)


def test_the_apps_example_in_detail():
    run = screening.simulate(Parameters(), Strategy(50, 80, 5))
    assert list(run.people[["disease_deaths", "overdiagnosed", "diagnosed"]].sum()) == [
        1847,
        261,
        4781,
    ]
    # Figure 3 of the paper gives undiscounted totals in euros; these are they over the prices.
    assert run.rounds.screened.sum() == 57_737_200 / 100
    assert run.rounds.true_positives.sum() == 21_590_000 / 10_000
    assert run.rounds.false_positives.sum() == 13_569_000 / 1000 - 2159
    entries = run.history.sum()
    assert (entries.found_by_screen, entries.found_by_symptoms) == (2159, 52_440_000 / 20_000)
    assert (entries.disease_death, entries.other_death) == (1847, 100_000 - 1847)


def test_clipping_at_death_moves_no_increment(paper_results):
    clipped = screening.evaluate(Parameters(clip_at_death=True))
    assert round(clipped.qalys[0], 6) == 19.337327
    increments = [decision.incremental(table).qalys for table in (clipped, paper_results)]
    np.testing.assert_allclose(*increments, atol=1e-12)


def test_recovery_when_cured():
    results = screening.evaluate(Parameters(clip_at_death=True, recover_when_cured=True))
    efficient, best = decision.frontier(results), decision.best(results, 50_000)
    assert round(results.qalys[0], 6) == 19.344052
    assert (len(efficient), round(efficient.icer.iloc[1])) == (23, 5373)
    assert (best.strategy, round(best.icer)) == ("35-83 every 3", 43_199)


def test_exact_discounting():
    results = screening.evaluate(Parameters(exact_discounting=True))
    assert round(results.qalys[0], 6) == 19.338107
    assert round(decision.best(results, 50_000).icer) == 40_725


@pytest.mark.parametrize(
    "row", list(STATICS.itertuples()), ids=lambda r: f"{r.parameter}-{r.level}"
)
def test_comparative_statics(row):
    in_table_1 = Parameters(**TABLE_1[row.level].filter(regex=f"^{row.parameter}"))
    for params in (in_table_1, screening.scenario(row.parameter, row.level)):
        results = screening.evaluate(params)
        best = decision.best(results, 50_000)
        assert len(decision.frontier(results)) == row.efficient_strategies
        assert round(results.qalys[0], 6) == row.no_screening_qalys
        assert round(results.cost[0], 3) == row.no_screening_cost
        if pd.isna(row.best_start):
            assert best.strategy == "No screening"
        else:
            found = best.start, best.stop, best.interval, round(best.icer)
            assert found == (row.best_start, row.best_stop, row.best_interval, row.best_icer)


def test_rounding_first_gives_all_the_papers_icers(paper_results):
    """As the page on validation says."""
    rounded = decision.frontier(paper_results.round({"cost": 5, "qalys": 10}))
    published = pd.read_csv(REFERENCE / "lin-2023-table-2.csv")
    assert list(rounded.icer.round()[1:]) == list(published.icer[1:])
