from archcli.models.families.garch import Garch


class Arch(Garch):
    name = "arch"
    summary = "h = omega + alpha1 e(-1)^2"
    source = "Engle (1982)"
    options = {"arch": 1}
    example = {"omega": 0.7, "alpha1": 0.3}
