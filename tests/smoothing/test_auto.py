import pytest
from support import reference

import tsestimators as ts
from tsestimators import datasets


@pytest.mark.parametrize(("name", "expected"), reference("r_forecast")["auto_ets"].items())
def test_error_and_season_are_those_that_r_chooses(name, expected):
    title = ts.AutoETS().fit(getattr(datasets, f"load_{name}")()).model_
    error, _, season = title[4 : title.index(")")].split(",")
    assert [error, season] == expected


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        ({}, 15),
        ({"allow_multiplicative_trend": True}, 21),
        ({"error": "add", "seasonal": "mul"}, 3),
        ({"trend": None, "seasonal": None}, 2),
        ({"damped_trend": True, "sp": 1}, 2),
    ],
)
def test_the_arguments_narrow_the_candidates(arguments, count):
    assert len(ts.AutoETS(**arguments).fit(datasets.load_airline()).candidates_) == count


def test_the_slopes_weight_is_bounded():
    sales = datasets.load_bj_sales()["sales"]
    for ratio in (0.05, 0.2):
        alpha, beta = ts.AutoETS(max_beta_ratio=ratio, trend="add").fit(sales).params_[:2]
        assert beta == pytest.approx(ratio * alpha)
