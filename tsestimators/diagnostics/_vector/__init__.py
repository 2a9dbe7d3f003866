"""Correlations and tests for several series together."""
