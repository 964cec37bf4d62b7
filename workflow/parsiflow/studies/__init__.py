"""Simulation studies: methods scored against the truth over a grid of parameters."""
