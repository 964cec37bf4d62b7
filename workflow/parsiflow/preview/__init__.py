"""Looking at inputs without analysing them, for `init` and `check`."""
