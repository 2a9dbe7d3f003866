"""Record what later releases must keep: the public signatures, and saved models.

Run it with the oldest supported versions of the dependencies, whose pickles the newer ones read. It
adds what is new, and changes nothing that is recorded.
"""

import gzip
import importlib
import inspect
import json
import pickle
import pkgutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from sktime.split import ExpandingWindowSplitter

import tsestimators as ts
from tsestimators.base._persistence import FORMAT_VERSION

HERE = Path(__file__).parent


def arguments(function):
    """Return each argument as "name" or "name=default", with "*" before those only by keyword."""
    found = []
    for one in inspect.signature(function).parameters.values():
        if one.kind is one.KEYWORD_ONLY and "*" not in found:
            found.append("*")
        if one.name != "self":
            found.append(str(one.replace(annotation=one.empty)))
    return found


def signatures():
    """Return the arguments by public name, or None for an attribute."""
    names = [info.name for info in pkgutil.iter_modules(ts.__path__) if info.ispkg]
    found = {}
    for module in [ts, *(importlib.import_module(f"tsestimators.{name}") for name in names)]:
        if module.__name__.rpartition(".")[2] in ("series", "selection", "numerics"):
            continue
        for name in module.__all__:
            item, path = getattr(module, name), f"{module.__name__}.{name}".partition(".")[2]
            is_own = inspect.isfunction(item) or inspect.isclass(item)
            is_repeat = module is not ts and name in ts.__all__
            is_plain = is_own and not is_repeat and name != "FallbackWarning"
            found[path] = arguments(item) if is_plain else None
            if inspect.isclass(item) and not is_repeat:
                found |= {f"{path}.{key}": value for key, value in members(item).items()}
    return found


def members(cls):
    """Return those that this package defines. What a public base defines stands with that base."""
    bases = (ts.base.Forecaster, ts.base.Transformer)
    found = {}
    for owner in reversed(cls.__mro__):
        is_shared = any(issubclass(cls, b) and cls is not b and owner in b.__mro__ for b in bases)
        if owner.__module__.startswith("tsestimators") and not is_shared:
            for key in vars(owner):
                value = getattr(cls, key, None)
                if not key.startswith(("_", "set_")) and key != "get_test_params":
                    found[key] = arguments(value) if inspect.isroutine(value) else None
    return found


def data(name):
    """Return y and X; the last 6 rows are for the update."""
    t = np.arange(60)
    noise = np.random.RandomState(0).standard_normal((3, 60))
    y = 100 + t / 2 + noise[0].cumsum() + 6 * np.sin(np.pi * t / 2) + noise[1] + 2 * noise[2]
    y = pd.Series(y, pd.period_range("2000Q1", periods=60, freq="Q"), name="y")
    other = (y + 5 * noise[1]).rename("x")
    if "GARCH" in name:
        y, other = y.diff(4).fillna(0), other.diff(4).fillna(0)
    if name in ("VAR", "SubsetVAR", "VARMA", "VECM", "DCCGARCH"):
        return pd.concat([y, other], axis=1), None
    if name == "panel":
        return pd.DataFrame({"a": y, "b": other}).to_timestamp(), None
    X = pd.DataFrame(
        {"x": np.append(noise[2], [0, 1])}, pd.period_range("2000Q1", periods=62, freq="Q")
    )
    return y, X if "Transfer" in name or name in ("CochraneOrcutt", "ForecastRegressor") else None


def estimators():
    """Return one of every class."""
    special = {
        "ARIMA": ts.ARIMA(
            (0, 1, 1), seasonal_order=(0, 1, 1), outliers=True, outlier_threshold=2.5
        ),
        "AutoETS": ts.AutoETS(box_cox=0.5),
        "GrowthCurve": ts.GrowthCurve(),
        "SEATS": ts.SEATS(inadmissible="add_noise"),
        "X11": ts.X11(trading_day=True),
        "TransferFunction": ts.TransferFunction(1, den_order=1, input_forecaster=ts.ARIMA()),
        "Interventions": ts.Interventions({"law": ("step", "2010Q1")}),
        "ForecastRegressor": ts.ARIMA().as_regressor(),
        "RollingGridSearch": ts.RollingGridSearch(
            ts.Holt(), ExpandingWindowSplitter(1, 50), {"alpha": [0.1, 0.5]}
        ),
        "panel": ts.HoltWinters(),
    }
    classes = {name: getattr(ts, name) for name in ts.__all__ if name not in special}
    return {name: cls(**cls.get_test_params()[-1]) for name, cls in classes.items()} | special


def fitted(name, estimator):
    y, X = data(name)
    if name == "ForecastRegressor":
        return estimator.fit(X[:54], y[:54])
    return estimator.fit(y[:54]) if X is None else estimator.fit(y[:54], X)


def results(name, estimator):
    """Return the numbers that a model gives after an update."""
    y, X = data(name)
    if name == "ForecastRegressor":
        return estimator.predict(X[54:]).tolist()
    estimator.update(y[54:], X, update_params=False)
    if not hasattr(estimator, "predict"):
        return np.ravel(estimator.transform(y)[-12:]).astype(float).tolist()
    return np.append(estimator.predict([-1, 1, 2], X), estimator.predict_var([1], X)).tolist()


def extend(path, new):
    table = new | (json.loads(path.read_text()) if path.exists() else {})
    lines = [f"{json.dumps(key)}: {json.dumps(table[key])}" for key in sorted(table)]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    extend(HERE / "signatures.json", signatures())
    folder, expected = HERE / f"format{FORMAT_VERSION}", {}
    folder.mkdir(exist_ok=True)
    for name, estimator in estimators().items():
        if not (path := folder / f"{name}.pickle.gz").exists():
            path.write_bytes(gzip.compress(pickle.dumps(fitted(name, estimator)), mtime=0))
            expected[name] = results(name, estimator)
    extend(folder / "results.json", expected)
