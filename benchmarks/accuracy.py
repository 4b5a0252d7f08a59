"""Correct digits on the published DEM/GBP benchmarks, beside arch and gretl: python benchmarks/accuracy.py

A figure is the log relative error, -log10(|ours - published| / |published|), of the worst parameter.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from arch import arch_model

import archcli

FILE = Path(__file__).parents[1] / "sample_data/dem_gbp.csv"
Y = np.loadtxt(FILE, delimiter=",", skiprows=1, usecols=0)
PUBLISHED = {
    "GARCH estimates": [-0.0061904083799, 0.0107613978518, 0.15313406182, 0.80597367031],
    "GARCH errors, hessian": [0.00846212, 0.00285271, 0.0265228, 0.0335527],
    "GARCH errors, opg": [0.00843359, 0.00132298, 0.0139737, 0.0165604],
    "GARCH errors, robust": [0.009189354, 0.006493186, 0.053531703, 0.07246145],
    "EGARCH estimates": [-0.01167873487, -0.12633933747, 0.33305592776, -0.03845788444, 0.91265373928],
}


def from_archcli():
    garch = archcli.fit(Y, presample="benchmark")
    egarch = archcli.fit(Y, presample="benchmark", family="egarch", option={"centered": True})
    errors = [garch.fit.std_errors(kind) for kind in ("hessian", "opg", "robust")]
    return [list(each.values()) for each in (garch.parameters, *errors, egarch.parameters)]


def from_arch():
    """With the sample variance as its backcast, which is as near as it comes to the benchmark's rule."""
    settings = {"disp": "off", "backcast": Y.var()}
    classic, robust = (
        arch_model(Y, rescale=False).fit(cov_type=kind, **settings) for kind in ("classic", "robust")
    )
    egarch = arch_model(Y, vol="EGARCH", o=1, rescale=False).fit(**settings)
    return [robust.params, classic.std_err, None, robust.std_err, egarch.params]


def from_gretl():
    lines = [f'open "{FILE}" --quiet', "rename 1 r"]
    for kind in ("hessian", "op", "qml"):
        lines += [
            f"set garch_vcv {kind}",
            "garch 1 1 ; r --quiet",
            'printf "FOUND %22.14g\\n", ($coeff | $stderr)\'',
        ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "garch.inp").write_text("\n".join(lines) + "\n")
        done = subprocess.run(
            ["gretlcli", "-b", Path(folder, "garch.inp")],
            cwd=folder,
            capture_output=True,
            text=True,
            check=True,
        )
    rows = [
        np.array(line.replace("FOUND", "").split(), float)
        for line in done.stdout.splitlines()
        if line.startswith("FOUND")
    ]
    return [rows[0][:4], *(row[4:] for row in rows), None]


def digits(found, published):
    return "" if found is None else f"{-np.log10(np.max(abs(np.array(found) / published - 1))):.1f}"


if __name__ == "__main__":
    results = {"archcli": from_archcli(), "arch": from_arch()} | (
        {"gretl": from_gretl()} if shutil.which("gretlcli") else {}
    )
    print(f"{'':24}" + "".join(f"{name:>9}" for name in results))
    for i, (name, published) in enumerate(PUBLISHED.items()):
        print(f"{name:24}" + "".join(f"{digits(found[i], published):>9}" for found in results.values()))
