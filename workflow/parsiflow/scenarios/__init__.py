"""Most parsimonious mutation scenarios on trees with polytomies."""
