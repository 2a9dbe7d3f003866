"""Information criteria from a log-likelihood, k estimated parameters and n observations."""

import math


def aic(loglik: float, k: int, n: int) -> float:
    """Return Akaike's criterion."""
    return -2 * loglik + 2 * k


def aicc(loglik: float, k: int, n: int) -> float:
    """Return the small-sample form, which is infinite unless n exceeds k + 1."""
    return aic(loglik, k, n) + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else math.inf


def bic(loglik: float, k: int, n: int) -> float:
    """Return Schwarz's criterion."""
    return -2 * loglik + k * math.log(n)


def hq(loglik: float, k: int, n: int) -> float:
    """Return Hannan and Quinn's criterion, which is infinite unless its penalty is positive."""
    return -2 * loglik + 2 * k * math.log(math.log(n)) if n > 2 else math.inf


CRITERIA = {"AIC": aic, "AICc": aicc, "BIC": bic, "HQ": hq}
