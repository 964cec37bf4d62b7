"""Data types and small services that every other package shares."""
