"""The package's version, which outputs are stamped with."""

VERSION = "1.0.0"
