"""Turning a folder that `probematch.json` describes into one that `probematch.toml` describes."""
