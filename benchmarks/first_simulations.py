"""Time first calls that simulate, and a replicate: `python benchmarks/first_simulations.py`."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd
from scipy import stats
from timing import RNG, faster, in_turn, per_replicate, seconds, within

import gofaccessor as gof
from gofaccessor._math.jit import forcing

EXAMPLE = Path(__file__).parents[1] / "examples" / "breakdown_voltage.py"
START = "import numpy as np, gofaccessor as gof; load = gof.datasets.load\n"
FIRST_CALLS = {
    "A report on 8 values": "print(gof.report([12.1, 15.3, 9.8, 20.4, 17.7, 11.2, 14.9, 25.0]))",
    "compare('all') on port_pirie": "load('port_pirie')['metres'].gof.compare('all')",
    "The fans' default test": "load('generator_fans').gof.test('weibull', event='failed')",
    "The README's example": EXAMPLE.read_text("utf8"),
    "A report on the fluid with log voltage": (
        "fluid = load('insulating_fluid'); fluid['log_kv'] = np.log(fluid['voltage_kv'])\n"
        "print(fluid.gof.report(columns='minutes', covariates='log_kv'))"
    ),
}


def with_nothing_cached(code):
    with tempfile.TemporaryDirectory() as empty:
        # pip wrote the peers' bytecode. A checkout has to be allowed to write its own.
        settings = {"NUMBA_CACHE_DIR": empty, "XDG_CACHE_HOME": empty}
        settings["PYTHONDONTWRITEBYTECODE"] = ""
        command = [sys.executable, "-c", code]
        subprocess.run(command, check=True, env=os.environ | settings, capture_output=True)


def first_calls():
    """A new process with nothing cached, against `import pandas, numba, xarray`"""
    peer = partial(with_nothing_cached, "import pandas, numba, xarray")
    for name, code in FIRST_CALLS.items():
        within(name, *in_turn(partial(with_nothing_cached, START + code), peer, repeat=3), 2.5)


def replicates():
    """Simulation: ad at n = 50, per replicate, against scipy.stats.goodness_of_fit"""
    x = pd.Series(RNG.weibull(1.5, 50))
    for dist, peer, known, count, must in [
        ("weibull", stats.weibull_min, {"loc": 0}, 299, 6000),
        ("normal", stats.norm, {}, 9999, 15),
    ]:
        theirs = seconds(stats.goodness_of_fit, peer, x, known_params=known, n_mc_samples=count)
        with forcing(compiled=True):
            faster(dist, per_replicate(x, dist), theirs / count, must, "us")


if __name__ == "__main__":
    gof.set_options(progress=False)
    for section in (first_calls, replicates):
        print(section.__doc__, flush=True)
        section()
