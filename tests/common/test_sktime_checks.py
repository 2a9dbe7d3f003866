import pytest
from sktime.base import BaseObject
from sktime.utils.estimator_checks import check_estimator
from support import PUBLIC


@pytest.mark.filterwarnings("ignore:.*ignores the columns of X")
@pytest.mark.parametrize("cls", [cls for cls in PUBLIC if issubclass(cls, BaseObject)])
def test_check_estimator(cls, request):
    is_whole = request.config.getoption("--all-settings")
    results = check_estimator(cls if is_whole else cls(**cls.get_test_params()[-1]), verbose=False)
    assert len(results) > (100 if is_whole else 40)
    assert {name: result for name, result in results.items() if result != "PASSED"} == {}
