"""Rolling out-of-sample forecasts (`rolling`), and their evaluation, which needs only a `Track`."""
