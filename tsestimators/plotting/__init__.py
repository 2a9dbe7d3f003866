"""Plots, drawn with matplotlib from pandas objects. The estimators import them lazily."""
