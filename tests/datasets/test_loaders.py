import pytest

from tsestimators import datasets

# The number of rows, the first time and the sum of the values in R's or statsmodels' copy of each
FACTS = {
    "load_airline": (144, "1949-01", 40363.0),
    "load_bj_sales": (150, "1", 36273.71),
    "load_co2": (468, "1959-01", 157741.05),
    "load_dem_gbp": (1974, "1", -32.42648),
    "load_denmark": (55, "1974Q1", 987.44674),
    "load_lake_huron": (98, "1875", 56742.4),
    "load_lynx": (114, "1821", 175334.0),
    "load_nile": (100, "1871", 91935.0),
    "load_nottingham": (240, "1920-01", 11769.5),
    "load_presidents": (120, "1945Q1", 6419.0),
    "load_seatbelts": (192, "1969-01", 3199513.89581),
    "load_sunspots": (289, "1700", 14049.3),
    "load_uk_gas": (108, "1960Q1", 36464.1),
    "load_us_macro": (203, "1959Q1", 2674647.035),
}


@pytest.mark.parametrize("name", [name for name in datasets.__all__ if "load" in name])
def test_loader(name):
    load = getattr(datasets, name)
    data, (length, first, total) = load(), FACTS[name]
    assert (len(data), str(data.index[0])) == (length, first)
    assert data.fillna(0).to_numpy().sum() == pytest.approx(total, abs=1e-5)
    assert "Source: " in load.__doc__


def test_wiener_paths_have_their_moments():
    paths = datasets.make_wiener(4, drift=2, scale=3, n_paths=40_000, random_state=0)
    assert paths.mean(axis=1).tolist() == pytest.approx(2 * paths.index, abs=0.05)
    assert paths.loc[0.25].cov(paths.loc[1.0]) == pytest.approx(9 / 4, 0.05)
    assert datasets.make_wiener(geometric=True).iloc[0, 0] == 1
