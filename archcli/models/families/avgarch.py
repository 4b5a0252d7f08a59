from archcli.models.families.tgarch import Tgarch


class Avgarch(Tgarch):
    name = "avgarch"
    summary = "s = omega + alpha1 |e(-1)| + beta1 s(-1)"
    source = "Taylor (1986), Schwert (1989)"
    options = {"arch": 1, "garch": 1, "targeting": False}
    example = {"omega": 0.05, "alpha1": 0.11, "beta1": 0.86}

    def start(self, news: float, memory: float) -> dict[str, float]:
        values = super().start(news, memory)
        return {name: value * (2 if name.startswith("alpha") else 1) for name, value in values.items()}
