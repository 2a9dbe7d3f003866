import numpy as np
import pytest
from support import simulation

STUDY = simulation("nonlinear_models")


@pytest.mark.parametrize("name", STUDY.CASES)
def test_parameters_are_recovered_within_their_errors(name):
    errors, deviations = STUDY.estimation_errors(name, 5000, np.random.default_rng(0))
    is_threshold = errors.index.str.contains(r"threshold\d")
    assert (errors[is_threshold].abs() < 0.03).all()
    assert (errors.abs() < 3.5 * deviations)[~is_threshold].all()
    assert deviations.drop("nu", errors="ignore").max() < 0.4
