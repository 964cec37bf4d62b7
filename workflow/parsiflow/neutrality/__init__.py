"""The Max and Tot tests of negative selection, and the classical tests beside them."""
