"""`python -m parsiflow`."""

from parsiflow.cli.main import program

program()
