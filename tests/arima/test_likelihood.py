"""The recursions against the multivariate normal distribution that they factorise."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, signal, stats

import tsestimators as ts

PERIOD = 4
coefficients = st.lists(st.floats(-0.45, 0.45), max_size=2)


def polynomial(regular, seasonal, sign):
    spread = np.zeros(PERIOD * len(seasonal) + 1)
    spread[::PERIOD] = np.r_[1, sign * np.array(seasonal)]
    return np.convolve(np.r_[1, sign * np.array(regular)], spread)


def covariance(ar, ma, differences, n):
    """Return the covariance of the integrated process, and the paths that its start can add."""
    psi = signal.lfilter(ma, ar, np.eye(1, 4000)[0])
    arma = linalg.toeplitz([psi[: len(psi) - lag] @ psi[lag:] for lag in range(n)])
    summing = signal.lfilter([1.0], np.r_[differences, 0], np.eye(n), axis=0)
    return summing @ arma @ summing.T, summing[:, : len(differences) - 1]


@given(
    factors=st.tuples(*[coefficients] * 4),
    d=st.integers(0, 2),
    seasonal_d=st.integers(0, 1),
    gaps=st.sets(st.integers(1, 39), max_size=5),
)
def test_likelihood_and_forecasts_are_those_of_the_joint_distribution(factors, d, seasonal_d, gaps):
    ar, ma, sar, sma = factors
    n, steps = 40, 6
    y = np.random.default_rng(0).standard_normal(n).cumsum()
    y[list(gaps)] = np.nan
    names = ("ar", "ma", "sar", "sma")
    fixed = {f"{k}{i + 1}": c for k, f in zip(names, factors, strict=True) for i, c in enumerate(f)}
    model = ts.ARIMA(
        (len(ar), d, len(ma)),
        seasonal_order=(len(sar), seasonal_d, len(sma), PERIOD),
        constant=False,
        fixed={**fixed, "sigma2": 2.0},
    ).fit(y)

    differences = polynomial(-np.poly(np.ones(d))[1:] if d else [], [1] * seasonal_d, -1)
    joint, start = covariance(
        polynomial(ar, sar, -1), polynomial(ma, sma, 1), differences, n + steps
    )
    # The earliest observations that fix the start are conditioned on; the rest is free of it.
    seen, anchors = np.flatnonzero(~np.isnan(y)), []
    for t in seen:
        if start.size and np.linalg.matrix_rank(start[[*anchors, t]]) > len(anchors):
            anchors.append(t)
    contrasts = np.eye(n + steps)
    contrasts[:, anchors] -= start @ np.linalg.inv(start[anchors])
    used, future = [t for t in seen if t not in anchors], np.arange(n, n + steps)
    z = contrasts[:, :n] @ np.nan_to_num(y)
    joint = 2.0 * contrasts @ joint @ contrasts.T
    past = joint[np.ix_(used, used)]
    weights = np.linalg.solve(past, joint[np.ix_(used, future)]).T

    assert model.loglik_ == pytest.approx(
        stats.multivariate_normal(cov=past).logpdf(z[used]), abs=1e-5
    )
    assert_allclose(model.predict(range(1, steps + 1)), weights @ z[used] - z[future], atol=1e-5)
    variances = np.diag(joint[np.ix_(future, future)] - weights @ joint[np.ix_(used, future)])
    assert_allclose(model.predict_var(range(1, steps + 1)).squeeze(), variances, rtol=1e-6)
    assert np.isnan(model.fitted_values_[anchors]).all()
    assert not np.isnan(model.fitted_values_[used]).any()


@pytest.mark.parametrize("ma1", [0.3, -0.999, -1.0, 2.0])
def test_long_series_agree_with_the_one_step_densities(ma1):
    # The likelihood and the fitted values come from different recursions, each with a shortcut.
    y = np.random.default_rng(1).standard_normal(5000)
    fixed = {"ar1": 0.6, "ma1": ma1, "sma1": -0.5, "mean": 0.1}
    model = ts.ARIMA((1, 0, 1), seasonal_order=(0, 0, 1, 7), fixed=fixed).fit(y)
    scales = np.sqrt(model.predict_var(range(1 - len(y), 1)).squeeze())
    assert model.loglik_ == pytest.approx(stats.norm.logpdf(model.residuals_, 0, scales).sum())


def test_conditional_least_squares_by_hand_with_a_gap():
    y = np.random.default_rng(2).standard_normal(30)
    y[12] = np.nan
    model = ts.ARIMA((1, 0, 1), method="css", fixed={"ar1": 0.5, "ma1": 0.3, "mean": 0}).fit(y)
    previous, error, squares = y[0], 0.0, 0.0
    for value in y[1:]:
        prediction = 0.5 * previous + 0.3 * error
        previous = prediction if np.isnan(value) else value
        error = previous - prediction
        squares += error**2
    assert model.params_["sigma2"] == pytest.approx(squares / 28)


def test_variances_far_ahead_with_several_unit_roots():
    y = np.random.default_rng(3).standard_normal(50)
    model = ts.ARIMA((0, 3, 0), seasonal_order=(0, 1, 0, 2), fixed={"sigma2": 1}).fit(y)
    psi = (np.arange(20_000) % 2 == 0).cumsum().cumsum().cumsum().astype(float)
    assert model.predict_var([20_000]).iloc[0, 0] == pytest.approx(psi @ psi, rel=1e-6)
