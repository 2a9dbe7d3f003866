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
    if metafunc.config.getoption("--all-settings"):
        subjects = [cls for cls in PUBLIC if issubclass(cls, BaseObject)]
    else:
        subjects = [cls(**cls.get_test_params()[-1]) for cls in QUICK]
    metafunc.parametrize(
        "subject", subjects, ids=lambda one: getattr(one, "__name__", type(one).__name__)
    )


@pytest.mark.filterwarnings("ignore:.*ignores the columns of X")
def test_check_estimator(subject):
    np.random.seed(0)  # noqa: NPY002  (sktime draws its data from there)
    results = check_estimator(subject, verbose=False)
    assert len(results) > (100 if isinstance(subject, type) else 40)
    assert {name: result for name, result in results.items() if result != "PASSED"} == {}
