"""The calls that Python users and the command line share, one to a file.

Each takes `data` (a path, bytes, an array or a pandas object), a `spec` (a path, a mapping or the
result of `fit`), and the command's flags as keywords.
"""
