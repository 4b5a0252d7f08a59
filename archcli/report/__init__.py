"""Results as tables, JSON, CSV, Markdown and LaTeX. A table is built once, as blocks of plain data."""
