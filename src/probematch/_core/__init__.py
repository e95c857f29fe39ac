"""Immutable types on NumPy arrays, errors and limits."""
