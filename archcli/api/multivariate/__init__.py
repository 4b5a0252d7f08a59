"""The twin of each call, for a multivariate family. `archcli.api.routing` sends calls here."""
