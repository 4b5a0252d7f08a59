"""From the arguments of a call to its specs, samples and settings."""
