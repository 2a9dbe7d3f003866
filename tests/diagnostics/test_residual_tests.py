import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from tsestimators.datasets import load_lynx
from tsestimators.diagnostics import jarque_bera, ljung_box

NOISE = np.random.default_rng(0).standard_normal(150)


def test_against_peers():
    result = ljung_box(NOISE, 12, model_df=2)
    expected = acorr_ljungbox(NOISE, [12], model_df=2).iloc[0]
    assert [result.statistic, result.pvalue, result.df] == pytest.approx([*expected, 10])
    result = jarque_bera(load_lynx())
    assert [result.statistic, result.pvalue] == pytest.approx(list(stats.jarque_bera(load_lynx())))
    assert "Normal distribution: rejected" in str(result)


def test_ljung_box_keeps_its_size_with_missing_values():
    rng = np.random.default_rng(1)
    samples = np.where(rng.random((1000, 200)) < 0.3, np.nan, rng.standard_normal((1000, 200)))
    assert 0.03 < np.mean([ljung_box(x).pvalue < 0.05 for x in samples]) < 0.07


@pytest.mark.parametrize(
    ("x", "lags", "message"),
    [
        (np.ones(30), 5, "constant"),
        (NOISE[:5], 10, "lags must be"),
        (NOISE.reshape(-1, 2), 5, "several series"),
    ],
)
def test_unusable_input(x, lags, message):
    with pytest.raises(ValueError, match=message):
        ljung_box(x, lags)
