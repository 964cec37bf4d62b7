"""Simulated loci, alignments and gene families, each with its truth."""
