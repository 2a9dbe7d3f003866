"""The result type that all statistical tests share."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class TestResult:
    """The outcome of a statistical test.

    Attributes
    ----------
    name : str
        The name of the test.
    statistic, pvalue : float
        The test statistic, and the probability of a more extreme one under the null hypothesis.
    null : str
        The null hypothesis in words.
    df : int or None
        The degrees of freedom, where the distribution has them.
    lags : int or None
        The number of lags used, where the test has them.
    """

    __test__ = False  # not a test case for pytest

    name: str
    statistic: float
    pvalue: float
    null: str
    df: int | None = None
    lags: int | None = None

    @property
    def conclusion(self) -> str:
        """What the test says at the 5% level."""
        verdict = "rejected" if self.pvalue < 0.05 else "not rejected"
        return f"{self.null}: {verdict} at the 5% level"

    def __str__(self) -> str:
        return (
            f"{self.name}: statistic {self.statistic:.4g}, p-value {self.pvalue:.4g}. "
            f"{self.conclusion}."
        )
