import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import with_regressors

import tsestimators as ts
from tsestimators.arima import ArmaProcess
from tsestimators.datasets import load_uk_gas


def test_the_documented_formula():
    y, steps = load_uk_gas(), np.arange(1, 9)
    members = [m.fit(y) for m in (ts.AutoETS(), ts.AutoARIMA(), ts.Theta(theta=None, dynamic=True))]
    model = ts.AutoForecaster().fit(y)
    means = np.array([m.predict(8) for m in members])
    assert_allclose(model.predict(8), means.mean(axis=0))

    n = np.array([m.residuals_.count() for m in members])
    df = n - np.array([(m.aic_ + 2 * m.loglik_) / 2 - 1 for m in members])
    variances = np.array([m.predict_var(8).iloc[:, 0] for m in members])
    scale = np.sqrt(
        np.mean(variances * (n[:, None] + steps) / df[:, None], axis=0) + means.var(axis=0)
    )
    expected = stats.t(1 / (1 / df.mean() + 1 / 20), means.mean(axis=0), scale)
    assert_allclose(model.predict_interval(8, coverage=0.95).T, expected.interval(0.95))
    assert_allclose(model.predict_var(8).iloc[:, 0], expected.var())


@pytest.mark.parametrize("process", [ArmaProcess([0.7]), ArmaProcess([0.4], d=1)])
def test_short_series_keep_their_coverage_where_one_model_does_not(process):
    paths = 100 + process.simulate(31, n_paths=300, random_state=0)

    def coverage(model):
        bounds = model.fit(paths[:25]).predict_interval(6, coverage=0.95).to_numpy()
        return np.mean((bounds[:, ::2] < paths[25:]) & (paths[25:] < bounds[:, 1::2]))

    assert coverage(ts.AutoARIMA()) < 0.9 < coverage(ts.AutoForecaster()) < 0.98


def test_regressors_leave_theta_out():
    model = ts.AutoForecaster().fit(*with_regressors())
    assert model.candidates_["chosen"].tolist() == [True, True, False]
    assert "regressors" in model.candidates_["rejected"][2]
    assert model.components_["theta"].isna().all()
