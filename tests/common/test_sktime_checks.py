import pytest
from sktime.base import BaseObject
from sktime.utils.estimator_checks import check_estimator
from support import PUBLIC


@pytest.mark.filterwarnings("ignore:.*ignores the columns of X")
@pytest.mark.parametrize("cls", [cls for cls in PUBLIC if issubclass(cls, BaseObject)])
def test_check_estimator(cls):
    results = check_estimator(cls, verbose=False)
    assert len(results) > 100
    assert {name: result for name, result in results.items() if result != "PASSED"} == {}
