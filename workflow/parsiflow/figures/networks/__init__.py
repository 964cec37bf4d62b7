"""A haplotype network as a figure, and its haplotypes on a map."""
