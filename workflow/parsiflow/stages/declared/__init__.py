"""One file for each stage, whose `STAGE` declares all but the work itself."""
