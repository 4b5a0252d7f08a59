"""Procedures: a small part of Python that runs as it is, or as machine code with the same bits as result.

Where a program is arithmetic on one row, a procedure has branches, loops and arrays. It is a function, or a
method of a `Record`, with a type on each argument and on the result.
"""
