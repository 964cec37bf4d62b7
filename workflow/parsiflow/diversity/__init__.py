"""Diversity within populations, and differences between them."""
