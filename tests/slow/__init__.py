"""Slow, obvious versions of the algorithms, which the fast ones are tested against."""
