from typing import Any

import archcli
from archcli.cli.inference import RESTRICTIONS
from archcli.cli.options import DATA, ESTIMATION, MANY, MODEL, OUTPUT, PLOT, READING, output_file, takes
from archcli.cli.shell import Invocation
from archcli.cli.writers import writers

FILES = {
    "save": output_file("--save", "Save the fitted model, for use as a spec."),
    "series": output_file("--series", "Write the residuals and variances as CSV."),
    "report_": output_file("--report", "Write one HTML page with the table, checks, pictures and spec."),
}


@takes(DATA, MODEL, ESTIMATION, RESTRICTIONS, FILES, MANY, PLOT, OUTPUT, READING)
def command(**flags: Any) -> int:
    """Estimate a model and print the EViews table.

    \b
    Examples:
      archcli fit sample_data/dem_gbp.csv
      archcli fit sample_data/sp500.csv -f gjr -d t --ar 1 --save model.yaml
      archcli fit sample_data/dem_gbp.csv --wald "alpha1 + beta1 = 1"
    """
    invocation = Invocation(flags, FILES)
    result = archcli.fit(**invocation.given)
    return invocation.deliver(result, **writers(result, invocation.paths))
