"""The Theories tab, and drawing theories on the matrix."""
