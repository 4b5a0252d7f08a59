"""Error distributions, one to a file."""
