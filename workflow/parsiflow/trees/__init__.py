"""Tree building and rooting."""
