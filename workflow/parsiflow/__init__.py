"""parsiflow."""
