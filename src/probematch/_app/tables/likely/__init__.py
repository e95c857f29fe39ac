"""The first guess at the meaning of each column, by its cells first and then by its header."""
