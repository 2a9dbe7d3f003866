"""The format of saved models, for pickle, joblib and sktime's `save` alike.

Every estimator, and every record inside one, is written as (format version, class name,
fields). Records are found again by name, so they may move between modules. To change what a
released class saves, raise FORMAT_VERSION and add a function to MIGRATIONS.
"""

import copyreg
import dataclasses
import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from tsestimators.series import RECORD_TYPES

FORMAT_VERSION = 1

Fields = dict[str, Any]
# MIGRATIONS[v] turns the class name and fields of version v into those of version v + 1. It is
# called for every estimator and record, inner ones first, and returns most of them unchanged.
MIGRATIONS: dict[int, Callable[[str, Fields], tuple[str, Fields]]] = {}

_RECORDS: dict[str, type] = {}
_Class = TypeVar("_Class", bound=type)


def saved(cls: _Class) -> _Class:
    """Make a dataclass part of the saved format."""
    names = [field.name for field in dataclasses.fields(cls) if field.init]

    def reduce(record: object) -> tuple[Any, ...]:
        fields = {name: getattr(record, name) for name in names}
        return restore, (FORMAT_VERSION, cls.__name__, fields)

    if _RECORDS.setdefault(cls.__name__, cls) is not cls:
        raise TypeError(f"Two saved records are named {cls.__name__}. Rename the new one.")
    copyreg.pickle(cls, reduce)
    return cls


def restore(version: int, name: str, fields: Fields) -> object:
    """Rebuild a record. Saved files name this function, so it must stay where it is."""
    name, fields = _migrate(version, name, fields)
    if name not in _RECORDS:  # its family is not imported yet
        package = sys.modules["tsestimators"]
        for estimator in package.__all__:
            getattr(package, estimator)
    return _RECORDS[name](**fields)


def _migrate(version: int, name: str, fields: Fields) -> tuple[str, Fields]:
    if version > FORMAT_VERSION:
        raise ValueError(
            f"This model was saved in format {version}, but the installed tsestimators reads "
            f"formats up to {FORMAT_VERSION}. Upgrade tsestimators to load it."
        )
    for step in range(version, FORMAT_VERSION):
        name, fields = MIGRATIONS[step](name, fields)
    return name, fields


@functools.cache
def _argument_names(cls: Any) -> list[str]:
    return list(inspect.signature(cls.__init__).parameters)[1:]


class Persistent:
    """Gives an estimator the versioned format."""

    def __getstate__(self) -> Fields:
        return {"format_version": FORMAT_VERSION, "fields": dict(self.__dict__)}

    def __setstate__(self, state: Fields) -> None:
        cls: Any = type(self)
        _, fields = _migrate(state["format_version"], cls.__name__, state["fields"])
        # The constructor supplies arguments and framework attributes that came after the save.
        names = _argument_names(cls)
        cls.__init__(self, **{name: fields[name] for name in names if name in fields})
        self.__dict__.update(fields)


for _record_type in RECORD_TYPES:
    saved(_record_type)
