"""The one way from a source to a data set: read it, select from it, and say what was left out."""
