"""Models of several series together: VAR, subset VAR, VARMA and error correction."""

from tsestimators.vector._canonical_forms import EchelonForm, RecursiveForm
from tsestimators.vector._process import VarmaProcess
from tsestimators.vector._var import VAR, SubsetVAR
from tsestimators.vector._varma import VARMA
from tsestimators.vector._vecm import VECM

__all__ = ["VAR", "VARMA", "VECM", "EchelonForm", "RecursiveForm", "SubsetVAR", "VarmaProcess"]
