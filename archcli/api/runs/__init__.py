"""The work of a call that makes many fits."""
