"""Between long tables and the panels that estimators take and return."""

from tsestimators.panels._long import from_long, to_long

__all__ = ["from_long", "to_long"]
