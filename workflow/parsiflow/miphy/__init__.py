"""Reconciliation and clustering of gene families into minimum instability groups."""
