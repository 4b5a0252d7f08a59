"""Tests for a unit root. `describe` needs only `dickey_fuller`, which imports neither arch nor pandas."""
