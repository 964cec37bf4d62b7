"""The public functions. Import them from `parsiflow`."""
