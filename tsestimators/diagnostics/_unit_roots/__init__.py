"""Unit-root tests: their statistics on arrays, their null distributions, and the functions."""
