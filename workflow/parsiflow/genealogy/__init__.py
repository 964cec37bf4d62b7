"""Dated genealogies of chromosomes: draws from the coalescent's posterior, and their consensus."""
