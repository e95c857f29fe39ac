"""What a coordinator enters one item at a time: results and cells, each into its file."""
