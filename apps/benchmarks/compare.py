#!/usr/bin/python3
"""Runs conservation.toml and the FEniCSx baseline side by side, one core each, and prints the ratios.

Then it prints the rates of the hot kernels.
"""
import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from runs import BINARIES, cube, run

CELLS_BY_DEGREE = {2: 9, 1: 18, 3: 6}  # Equal numbers of unknowns.


def baseline(cells: int, degree: int) -> dict[str, float]:
    environment = dict(os.environ, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    if "avx512f" in Path("/proc/cpuinfo").read_text():
        environment["OPENBLAS_CORETYPE"] = "SkylakeX"  # OpenBLAS does not know the newest processors.
    script = Path(__file__).with_name("fenicsx_hall_mhd.py")
    result = subprocess.run([sys.executable, str(script), "--reuse", "--cells", str(cells), "--degree", str(degree)],
                            capture_output=True, text=True, env=environment)
    if result.returncode != 0:
        sys.exit(f"the baseline failed:\n{result.stderr[-2000:]}")
    figures: dict[str, float] = json.loads(result.stdout.splitlines()[-1])
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--degrees", nargs="+", type=int, choices=list(CELLS_BY_DEGREE), default=list(CELLS_BY_DEGREE))
    print("                         seconds a step             peak MB")
    print("degree cells unknowns  Cartan FEniCSx ratio  Cartan FEniCSx ratio  iterations  invariants")
    for degree in parser.parse_args().degrees:
        cells = CELLS_BY_DEGREE[degree]
        ours = run("conservation.toml", [cube(cells), f"discretization.degree={degree}"])
        theirs = baseline(cells, degree)
        seconds, memory = theirs["seconds_per_step"], theirs["peak_memory_mb"]
        print(f"{degree:6} {cells:3}^3 {ours.unknowns:8} {ours.seconds_per_step:7.4f} {seconds:7.3f} "
              f"{seconds / ours.seconds_per_step:5.1f} {ours.memory_mb:7.0f} {memory:7.0f} "
              f"{memory / ours.memory_mb:5.1f} {ours.iterations:11.0f} {ours.worst_invariant:11.0e}", flush=True)
    print(flush=True)
    subprocess.run([BINARIES / "cartan-kernels"], check=True)


if __name__ == "__main__":
    main()
