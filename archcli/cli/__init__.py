"""The command line: one thin module a command. Nothing here imports numpy until a command runs."""
