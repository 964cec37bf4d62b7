"""Alignments and other matrices of characters."""
