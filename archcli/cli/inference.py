"""Flags that the commands with tests share."""

from archcli.cli.options import SEED, Group, repeated, text

RESTRICTIONS: Group = {
    "wald": repeated(
        "--wald", "EQUATIONS", "A Wald test, such as 'alpha1 + beta1 = 1'; commas join several."
    ),
    "lr": repeated("--lr", "NAME=VALUE", "A likelihood ratio test of held values; commas join several."),
}
BDS: Group = {
    "dimension": text("--dimension", "N", "The longest history in the BDS test (default 5)."),
    "distance": text(
        "--distance", "NUMBER", "What BDS counts as close, in standard deviations (default 1.5)."
    ),
}
BOOTSTRAP: Group = {
    "bootstrap": text("--bootstrap", "N", "Simulate the p-values from N refitted samples, such as 499."),
    **SEED,
}
