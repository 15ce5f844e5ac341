#!/usr/bin/python3
"""Runs the default solver over a grid of parameters on small meshes, and counts how each run ends."""
import argparse
import itertools
import os
import random
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from runs import WALLS, cube, run, steps

CELLS_BY_DEGREE = {1: 5, 2: 3, 3: 2, 4: 2}
REYNOLDS = ("1", "100", "1e4", "inf")


def grid(walls: list[str]) -> list[list[str]]:
    return [[cube(CELLS_BY_DEGREE[degree]), f"discretization.degree={degree}", f"mesh.distortion={distortion}",
             f"physics.hall={hall}", f"physics.reynolds={fluid}", f"physics.magnetic_reynolds={magnetic}",
             *steps(2, step), f"boundary={WALLS[wall]}"]
            for degree, distortion, hall, fluid, magnetic, step, wall in itertools.product(
                CELLS_BY_DEGREE, (0, 0.25), (0, 0.1, 1, 10), REYNOLDS, REYNOLDS, (0.001, 0.01, 0.1), walls)]


def outcome(settings: list[str]) -> tuple[str, float, float]:
    try:
        result = run("swirl.toml", settings)
    except RuntimeError as error:
        print("failed:", *settings, error, flush=True)
        return "failed", 0, 0
    if result.worst_invariant > 1e-12:
        print(f"invariants at {result.worst_invariant:.1e}:", *settings, flush=True)
    return result.last_rung, result.worst_invariant, result.total_seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, help="run only this many, drawn at random")
    parser.add_argument("--walls", nargs="+", choices=list(WALLS), default=["open", "no-slip"])
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    cases = grid(arguments.walls)
    random.Random(1).shuffle(cases)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        endings, invariants, seconds = zip(*pool.map(outcome, cases[:arguments.sample]))
    print(f"{len(endings)} runs: {dict(Counter(endings))}; worst invariant {max(invariants):.1e}; "
          f"longest {max(seconds):.1f} s, all {sum(seconds):.0f} s")
    return int("failed" in endings)


if __name__ == "__main__":
    sys.exit(main())
