"""Taking in a table: what its columns mean, what is left to settle, and what it would change."""
