"""Figures, each returned as SVG text."""
