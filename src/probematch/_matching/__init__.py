"""Exact matchings, with certificates."""
