"""Mean equations, variance families and distributions: equations and their properties."""
