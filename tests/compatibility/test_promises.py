"""Programs and saved models of earlier releases keep working. `record.py` makes the records."""

import ast
import gzip
import json
import pickle
import runpy
import subprocess
import sys
import types

import pytest
from numpy.testing import assert_allclose
from support import ROOT

import tsestimators as ts
from tsestimators.base._persistence import FORMAT_VERSION

HERE = ROOT / "tests" / "compatibility"
record = types.SimpleNamespace(**runpy.run_path(str(HERE / "record.py")))


def accepts(new, old):
    """Return whether every call with the old arguments means the same with the new ones."""
    old_first, new_first = (own[: [*own, "*"].index("*")] for own in (old, new))
    old_first = [one for one in old_first if not one.startswith("**")]
    added = set(new) - set(old)
    return (
        new_first[: len(old_first)] == old_first
        and set(old) - {"*"} <= set(new)
        and all("=" in one or one.startswith("*") for one in added)
    )


def test_what_counts_as_a_break():
    old = ["x", "lags=1", "*", "trend='c'"]
    assert accepts(["x", "lags=1", "trend='c'", "*", "new=0"], old)
    for new in (
        ["x", "*", "lags=1", "trend='c'"],
        ["x", "lags=2", "trend='c'"],
        [*old, "new"],
        old[:2],
    ):
        assert not accepts(new, old)


def test_every_recorded_call_still_works_and_every_name_is_recorded():
    recorded, current = json.loads((HERE / "signatures.json").read_text()), record.signatures()
    assert sorted(current) == sorted(recorded)
    assert [name for name, old in recorded.items() if old and not accepts(current[name], old)] == []


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("format*/*.gz")), ids=lambda p: f"{p.parent.name}-{p.stem}"
)
def test_a_saved_model_loads_updates_and_forecasts_the_same(path):
    name, model = path.name.partition(".")[0], pickle.loads(gzip.decompress(path.read_bytes()))
    expected = json.loads((path.parent / "results.json").read_text())[name]
    assert_allclose(record.results(name, model), expected, 1e-7, 1e-9)
    if isinstance(model, ts.base.Forecaster):
        assert "Coefficients" in str(model.summary()) or name == "panel"
    record.fitted(name, model)


def test_every_class_has_a_saved_model():
    saved = {path.name.partition(".")[0] for path in HERE.glob(f"format{FORMAT_VERSION}/*.gz")}
    assert set(ts.__all__) <= saved


def test_a_model_loads_before_its_family_is_imported():
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).forecast(1, None)[0])"
    model = ts.Holt().fit([1, 2, 3, 4, 5, 6])._fitted.models[0]
    printed = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(model))
    assert float(printed) == pytest.approx(7)


def test_the_stub_lists_the_public_names():
    stub = ast.parse((ROOT / "tsestimators" / "__init__.pyi").read_text()).body
    homes = {one.name: node.module for node in stub if hasattr(node, "names") for one in node.names}
    assert homes == {name: getattr(ts, name).__module__.rpartition(".")[0] for name in ts.__all__}
    assert sorted(ast.literal_eval(stub[-1].value)) == ts.__all__
