import matplotlib.pyplot
import pytest
from hypothesis import settings
from support import FORECASTERS, TRANSFORMERS, each

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

forecaster = each(FORECASTERS)
regression_forecaster = each([f for f in FORECASTERS if f.get_tag("capability:exogenous")])
transformer = each(TRANSFORMERS)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    matplotlib.pyplot.close("all")
