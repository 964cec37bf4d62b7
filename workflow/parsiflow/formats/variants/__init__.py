"""VCF, simulator output and tree sequences, and the files that go with them."""
