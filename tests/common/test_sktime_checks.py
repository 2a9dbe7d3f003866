import numpy as np
import pytest
from sktime.base import BaseObject
from sktime.utils.estimator_checks import check_estimator
from support import PUBLIC

import tsestimators as ts

# One class for each implementation of sktime's contract. With --all-settings, as in CI, it is all.
QUICK = [
    ts.ARIMA,
    ts.AutoETS,
    ts.VAR,
    ts.RollingGridSearch,
    ts.ModelTransformer,
    ts.QuasiDifferencer,
    ts.Interventions,
    ts.X11,
]


def pytest_generate_tests(metafunc):
    classes = [cls for cls in PUBLIC if issubclass(cls, BaseObject)]
    metafunc.parametrize("cls", classes if metafunc.config.getoption("--all-settings") else QUICK)


@pytest.mark.filterwarnings("ignore:.*ignores the columns of X")
@pytest.mark.costly
def test_check_estimator(cls, pytestconfig):
    subject = cls if pytestconfig.getoption("--all-settings") else cls(**cls.get_test_params()[-1])
    np.random.seed(0)  # noqa: NPY002  (sktime draws its data from there)
    results = check_estimator(subject, verbose=False)
    assert len(results) > (100 if isinstance(subject, type) else 40)
    assert {name: result for name, result in results.items() if result != "PASSED"} == {}
