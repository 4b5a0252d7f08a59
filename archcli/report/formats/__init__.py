"""Blocks as text, rich tables, HTML, Markdown, LaTeX, Excel and Word."""
