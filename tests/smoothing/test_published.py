"""Results of R's HoltWinters and ets, and Hansmann's worked examples."""

import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import check_case, reference

import tsestimators as ts
from tsestimators import datasets
from tsestimators.metrics import theil_u

STATS, FORECAST, BOOK = reference("r_stats"), reference("r_forecast"), reference("textbook")
KINDS = {"N": None, "A": "add", "M": "mul"}
# Here the forecasts of forecast 8.20 depart from its own recursion: it damps a trend by other
# powers of phi, or lets a season widen the intervals one step too early. test_recursion.py
# checks these models by hand and by simulation.
DAMPED_DIFFERENTLY = {f"{e},{rest}" for e in "AM" for rest in ("Ad,M", "Md,N", "Md,A", "Md,M")}
WIDENED_EARLY = {"A,N,A", "M,N,A"}


@pytest.mark.parametrize("seasonal", ["additive", "multiplicative"])
def test_holt_winters_of_r(seasonal):
    case = STATS[f"holt_winters_{seasonal}"]
    model = ts.HoltWinters(
        seasonal=seasonal,
        alpha=0.3,
        beta=0.1,
        gamma=0.2,
        initial_level=case["start"]["level"],
        initial_trend=case["start"]["trend"],
        initial_seasonal=case["start"]["season"],
    ).fit(datasets.load_airline()[12:])
    assert (model.residuals_**2).sum() == pytest.approx(case["sse"], rel=1e-7)
    assert_allclose(model.predict(range(1, 13)), case["forecast"], rtol=1e-7)


def test_estimated_weights_and_intervals_of_r():
    case = FORECAST["holt_winters"]
    model = ts.HoltWinters(
        initial_level=case["level"], initial_trend=case["trend"], initial_seasonal=case["season"]
    ).fit(datasets.load_co2()[12:])
    names = ["alpha", "beta", "gamma"]
    assert_allclose(model.params_[names], [case[name] for name in names], atol=5e-4)
    assert (model.residuals_**2).sum() <= case["sse"]
    deviations = np.sqrt(model.predict_var(range(1, 31)).to_numpy().ravel())
    assert_allclose(deviations / deviations[0], np.array(case["sd"]) / case["sd"][0], rtol=1e-3)


@pytest.mark.parametrize("name", [name for name in FORECAST if "," in name])
def test_all_thirty_models_of_r(name):
    case, y = FORECAST[name], datasets.load_airline()
    error, trend, seasonal = name.split(",")
    free = ts.ETS(
        KINDS[error], trend=KINDS[trend[0]], damped_trend="d" in trend, seasonal=KINDS[seasonal]
    )
    weights = {key: case["par"].get(key) for key in ("alpha", "beta", "gamma", "phi")}
    model = (
        free.clone()
        .set_params(
            **weights,
            initial_level=case["par"]["l"],
            initial_trend=case["par"].get("b"),
            initial_seasonal=None if seasonal == "N" else case["state"][:-13:-1],
        )
        .fit(y)
    )

    n = len(y)
    loglik = case["loglik"] - n / 2 * (np.log(2 * np.pi / n) + 1)  # R leaves these terms out
    assert model.loglik_ == pytest.approx(loglik, abs=1e-6)
    assert_allclose(model.fitted_values_[-5:], case["fitted"], rtol=1e-8)
    assert free.fit(y).loglik_ > loglik - 1e-6

    # R reports the mean for multiplicative errors and seasons, which leaves the point forecast
    # after one cycle.
    steps = 12 if (error, seasonal) == ("M", "M") else 30
    if name not in DAMPED_DIFFERENTLY:
        assert_allclose(model.predict(range(1, steps + 1)), case["forecast"][:steps], rtol=1e-8)
    has_formula = "M" not in trend and (error, seasonal) != ("A", "M")
    if has_formula and name not in DAMPED_DIFFERENTLY:
        steps = 11 if name in WIDENED_EARLY else 30
        # R divides by the residual degrees of freedom, so take its variance over.
        fitted = dataclasses.replace(model._fitted.models[0], sigma2=case["sigma2"])
        deviations = np.sqrt(fitted.forecast_variance(steps, None))
        assert_allclose(deviations, case["sd"][:steps], rtol=1e-7)


@pytest.mark.parametrize("name", ["ses-spirits", "ses-aircraft-theil-u"])
def test_simple_smoothing_in_the_book(name):
    case = BOOK[name]
    x = case["inputs"]["x"]
    alpha = case["parameters"]["alpha"]
    model = ts.SimpleExponentialSmoothing(alpha, initialization_method="heuristic").fit(x)
    errors = model.residuals_[1:]
    check_case(
        case,
        forecast=model.predict(range(1 - len(x), 2)),
        mae=np.abs(errors).mean(),
        rmse=np.sqrt(np.mean(errors**2)),
        theil_u=theil_u(x, model.fitted_values_),
    )


def test_browns_linear_smoothing_in_the_book_as_holt():
    case = BOOK["brown-diesel"]
    alpha = case["parameters"]["alpha"]
    model = ts.Holt(
        alpha * (2 - alpha), beta=alpha / (2 - alpha), initialization_method="heuristic"
    )
    model.fit(case["inputs"]["x"])
    check_case(
        case,
        forecast=model.fitted_values_[1:],
        level=model.components_["level"],
        slope=model.components_["slope"],
        forecast_t22=model.predict([1])[0],
        forecast_t25=model.predict([4])[0],
        mae=np.abs(model.residuals_[1:]).mean(),
        rmse=np.sqrt(np.mean(model.residuals_[1:] ** 2)),
    )


def winters_step(case, x, level, slope, seasons):
    weights = {key: case["parameters"][key] for key in ("alpha", "beta", "gamma")}
    return ts.HoltWinters(
        12,
        seasonal="mul",
        **weights,
        initialization_method="known",
        initial_level=level,
        initial_trend=slope,
        initial_seasonal=[*seasons, *[1.0] * (12 - len(seasons))],
    ).fit([x])


def test_winters_update_in_the_book():
    case = BOOK["winters-overnight-step"]
    x, level, slope, *seasons = case["inputs"].values()
    model = winters_step(case, x, level, slope, seasons)
    level, slope, season = model.components_.iloc[0]
    check_case(
        case, level48=level, slope48=slope, season48=season, forecast49=model.predict([1])[0]
    )


def test_winters_forecast_in_the_book():
    case = BOOK["winters-beer"]
    x, level, slope, *seasons = case["inputs"].values()
    # The book gives the level after x. Solve the level's update for the state before it.
    base = 2 * level - x / seasons[0]
    slope_before = slope - 0.1 * (level - base)
    model = winters_step(case, x, base - slope_before, slope_before, seasons)
    assert_allclose(model.components_.iloc[0, :2], [level, slope])
    check_case(case, season60=model.components_["seasonal"].iloc[0], forecast=model.predict([1, 2]))
