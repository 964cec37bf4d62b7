"""Each stage's options, declared once. Flags, config schema and option docs follow from them."""
