import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from course_model import InputError, decision
from course_model.decision import Beta, Gamma, LogNormal, Normal, Uniform


@pytest.mark.parametrize(
    ("ours", "expected"),
    [
        (Beta(2, 8), stats.beta(2, 8)),
        (Gamma(3, 20), stats.gamma(3, scale=20)),
        (Normal(-1, 2), stats.norm(-1, 2)),
        (LogNormal(1, 0.5), stats.lognorm(0.5, scale=np.e)),
        (Uniform(2, 5), stats.uniform(2, 3)),
    ],
)
def test_draws_follow_the_distribution(ours, expected):
    assert stats.kstest(decision.sample({"x": ours}, 20_000).x, expected.cdf).pvalue > 0.001
    assert_allclose(ours.scipy.ppf([0.1, 0.9]), expected.ppf([0.1, 0.9]))


@pytest.mark.parametrize("family", [Beta, Gamma, Normal, LogNormal, Uniform])
def test_by_mean_and_standard_error(family):
    fitted = family.from_mean(0.3, 0.08).scipy
    assert_allclose([fitted.mean(), fitted.std()], [0.3, 0.08])


def test_dirichlet():
    draws = decision.sample(dict(zip("abc", decision.dirichlet(2, 3, 5), strict=True)), 100_000)
    assert_allclose(draws.sum(axis=1), 1)
    assert_allclose(draws.mean(), [0.2, 0.3, 0.5], atol=0.002)
    assert_allclose(draws.cov(), stats.dirichlet([2, 3, 5]).cov(), atol=3e-4)


def test_dirichlet_by_its_means_and_a_standard_error():
    shares = decision.dirichlet(0.2, 0.3, 0.5, se=0.05)
    draws = decision.sample(dict(zip("abc", shares, strict=True)), 100_000)
    assert_allclose([*draws.mean(), draws.a.std()], [0.2, 0.3, 0.5, 0.05], atol=0.001)


def test_correlated_normals_in_any_order():
    matrix = [[1, 0.6, -0.3], [0.6, 1, 0], [-0.3, 0, 1]]
    a, b, c = decision.correlated(Normal(1, 2), Normal(-5, 0.5), Normal(0, 1), correlation=matrix)
    draws = decision.sample({"c": c, "a": a, "b": b}, 100_000)[["a", "b", "c"]]
    assert_allclose(draws.corr(), matrix, atol=0.01)
    assert_allclose([draws.mean(), draws.std()], [[1, -5, 0], [2, 0.5, 1]], atol=0.02)


def test_more_draws_or_parameters_change_none_of_the_rest():
    few = decision.sample({"x": Beta(2, 8)}, 10, seed=7)
    many = decision.sample({"y": Beta(2, 8), "fixed": 3, "x": Beta(2, 8)}, "1e3", seed=7)
    pd.testing.assert_series_equal(few.x, many.x[:10])
    assert set(many.fixed) == {3}
    assert abs(many.x.corr(many.y)) < 0.1
    assert not few.equals(decision.sample({"x": Beta(2, 8)}, 10, seed=8))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Beta(0, 1), "Beta's alpha is 0"),
        (lambda: Beta.from_mean(0.5, 0.6), "Beta's se is 0.6, but must be below 0.5"),
        (lambda: Beta.from_mean(1.2, 0.1), "Beta's mean is 1.2"),
        (lambda: Gamma(2, -1), "Gamma's scale is -1"),
        (lambda: Normal(np.nan, 1), "Normal's mean is nan"),
        (lambda: LogNormal.from_mean(-1, 1), "LogNormal's mean is -1"),
        (lambda: Uniform(3, 2), "Uniform's high is 2"),
        (lambda: decision.dirichlet(3, 0), "Dirichlet's count is 0"),
        (lambda: decision.correlated(Normal(0, 1), Beta(1, 1), correlation=0), "Normals"),
        (lambda: decision.correlated(*[Normal(0, 1)] * 3, correlation=-0.9), "positive definite"),
        (lambda: decision.correlated(*[Normal(0, 1)] * 2, correlation=np.eye(2) * 2), "matrix"),
        (lambda: decision.sample({"a": decision.dirichlet(1, 2)[0]}, 5), "a is one of 2"),
        (lambda: decision.sample({"a": Beta(1, 1)}, 0), "draws is 0"),
    ],
)
def test_impossible_distributions(make, message):
    with pytest.raises(InputError, match=message):
        make()
