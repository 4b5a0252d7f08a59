"""YAML and flags to a validated spec, and back."""
