"""Tests for stationary combinations of series with unit roots."""
