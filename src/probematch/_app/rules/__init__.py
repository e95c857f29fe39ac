"""A programme's criteria and limits as sentences, and as the expressions that its file holds."""
