import numpy as np
import pytest
from support import reference

import tsestimators as ts
from tsestimators import datasets
from tsestimators.arima import ArmaProcess

LOG_AIRLINE = np.log(datasets.load_airline())


@pytest.mark.parametrize(("name", "expected"), reference("r_forecast")["auto_arima"].items())
def test_against_r(name, expected):
    y = LOG_AIRLINE if name == "airline" else getattr(datasets, f"load_{name}")()
    model = ts.AutoARIMA().fit(y)
    assert [model.order_[1], model.seasonal_order_[1]] == expected["differences"]
    assert model.aicc_ < expected["aicc"] + 0.05


@pytest.mark.parametrize(
    ("process", "drift", "order", "seasonal_order"),
    [
        (ArmaProcess([0.6, -0.4]), 0, (2, 0, 0), (0, 0, 0)),
        (ArmaProcess(ma=[0.6], d=1), 0.5, (0, 1, 1), (0, 0, 0)),
        (ArmaProcess(ma=[-0.4], d=2), 0, (0, 2, 1), (0, 0, 0)),
        (ArmaProcess([0.5], seasonal_ma=[-0.5], seasonal_d=1, sp=4), 0, (1, 0, 0), (0, 1, 1)),
    ],
)
def test_simulated_orders_are_mostly_recovered(process, drift, order, seasonal_order):
    paths = process.simulate(500, n_paths=20, random_state=0) + drift * np.arange(500)[:, None]
    model = ts.AutoARIMA(4, criterion="bic").fit(paths)
    found = zip(model.order_, model.seasonal_order_, model.constant_, strict=True)
    assert sum(one == (order, (*seasonal_order, 4), drift > 0) for one in found) >= 13


def test_the_exhaustive_search_tries_everything_within_its_limits():
    model = ts.AutoARIMA(stepwise=False, max_order=2, d=1, D=0).fit(LOG_AIRLINE)
    assert len(model.candidates_) == model.candidates_["model"].nunique() == 2 * 15
    assert (model.order_[1], model.seasonal_order_[1]) == (1, 0)


def test_limits_and_the_constant_are_obeyed():
    sales = datasets.load_bj_sales()["sales"]
    model = ts.AutoARIMA(max_p=0, max_q=1, constant=True).fit(sales)
    assert set(model.candidates_["model"]) == {f"ARIMA(0,1,{q}) with drift" for q in (0, 1)}
    assert not ts.AutoARIMA(constant=False).fit(sales).constant_
    assert ts.AutoARIMA(max_d=0).fit(sales).order_[1] == 0


def test_a_root_near_the_circle_is_rejected():
    noise = np.random.default_rng(0).standard_normal(300)
    table = ts.AutoARIMA(d=1).fit(noise).candidates_.set_index("model")
    assert table.loc["ARIMA(0,1,1) with drift", "rejected"] == "a root lies near the unit circle"
