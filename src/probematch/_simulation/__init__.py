"""Scenarios, estimates, and running them in parallel."""
