import sys
from typing import Any

from archcli.cli.options import OUTPUT, positional, takes
from archcli.cli.shell import Invocation
from archcli.errors import InputError
from archcli.files import replacing

FAMILY = {"family": positional}


@takes(FAMILY, OUTPUT)
def command(**flags: Any) -> int:
    """List the models, or print a spec to start from.

    \b
    Examples:
      archcli models
      archcli models gjr -o my_model.yaml
    """
    from archcli.report.catalogue import Catalogue, starter_spec

    invocation = Invocation(flags)
    if "family" not in invocation.given:
        return invocation.deliver(Catalogue())
    if flags["format"]:
        raise InputError("a spec is always YAML. Leave out --format.")
    spec = starter_spec(invocation.given["family"])
    if "output" in invocation.paths:
        with replacing(invocation.paths["output"]) as file:
            file.write(spec)
    else:
        sys.stdout.write(spec)
    return 0
