"""Read, compute, write: one module a stage, shared by its rule and its subcommand."""
