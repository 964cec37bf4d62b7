"""Trees in Newick, NEXUS and XML."""
