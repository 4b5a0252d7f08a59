"""Writes docs/equations.md from the registries: python -m tests.equations_page"""

from pathlib import Path

from archcli.models import registry

PAGE = Path(__file__).parents[1] / "docs/equations.md"
OPENING = (
    "# Equations\n\n"
    "`e` is the residual, `h` its conditional variance, `s = sqrt(h)`, `z = e/s`, `(-1)` a lag and `L` the "
    "lag operator. Equations are shown at order one; `arch`, `garch` and `asymmetry` set the orders. "
    "Options are keys under `variance:`, shown with their defaults. "
    "`python -m tests.equations_page` writes this page from the code.\n"
)


def _cell(text):
    return text.replace("|", "\\|")


def _family(family):
    equation, _, remark = family.summary.partition("; ")
    options = ", ".join(
        f"`{key}: {str(list(value) if isinstance(value, tuple) else value).lower()}`".replace(": `", "`")
        for key, value in family.options.items()
    )
    return (
        f"| `{family.name}` | `{_cell(equation)}`{'<br>' * bool(remark)}{_cell(remark)} | {options} | "
        f"{_cell(family.source)} |"
    )


def _distribution(errors):
    names = ", ".join(
        f"`{x.name}` ({x.domain[0]:g} to {x.domain[1]:g})" for x in errors.parameters if not x.unlisted
    )
    return f"| `{errors.name}` | {_cell(errors.summary)} | {names} |"


def page():
    header = ["| `family` | equation | options | source |", "|---|---|---|---|"]
    lines = [
        OPENING,
        "## Families\n",
        *header,
        *(_family(registry.family_named(name)) for name in registry.FAMILIES),
    ]
    lines += [
        "\n## Distributions\n",
        "Each has mean zero and variance one. An estimate stays within the range shown.\n",
    ]
    lines += ["| `distribution` | what it is | parameters |", "|---|---|---|"]
    lines += [_distribution(registry.distribution_named(name)) for name in registry.DISTRIBUTIONS]
    lines += [
        "\n## Multivariate families\n",
        *header,
        *(_family(registry.family_named(name)) for name in registry.MULTIVARIATE),
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
