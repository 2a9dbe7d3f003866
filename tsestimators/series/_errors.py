"""Errors about users' data."""

from typing import Any

import pandas as pd


class DataTypeError(TypeError, ValueError):
    """Data of the wrong kind. sktime expects a TypeError for it, scikit-learn a ValueError."""


class TimeError(ValueError):
    """A time that does not continue the series as it is known."""


def describe(label: Any) -> str:
    """Return an index label as a user would write it."""
    if isinstance(label, tuple):
        return f"({', '.join(map(describe, label))})"
    if isinstance(label, pd.Timestamp) and label.tz is None and label == label.normalize():
        return str(label.date())
    return repr(str(label)) if isinstance(label, str) else str(label)
