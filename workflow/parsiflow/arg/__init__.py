"""Parsimonious ancestral recombination graphs."""
