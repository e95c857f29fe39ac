"""Choosing which pairs to test."""
