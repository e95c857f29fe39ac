"""The papers as runnable code: their claims, and the devices of their proofs."""
