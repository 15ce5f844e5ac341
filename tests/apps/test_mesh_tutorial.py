"""Follows docs/tutorial-mesh.md: saves its files, and runs its commands. And runs the scripts that make meshes."""
import json
import math
import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

import numpy as np

from driver import APP, CASES, AppTest, table

PAGE = Path(__file__).resolve().parents[2] / "docs" / "tutorial-mesh.md"


def exact_flow_rate(hartmann):
    """u + b = -y / Ha + exp(-a y) f, where a = Ha / 2, and f solves Laplacian f = a^2 f in Bessel functions."""
    if hartmann == 0:
        return math.pi / 8

    def bessel(n, x):
        n = abs(n)
        return sum((x / 2) ** (2 * k + n) / math.factorial(k) / math.factorial(k + n) for k in range(30))

    a = hartmann / 2
    points, weights = np.polynomial.legendre.leggauss(30)
    r = (points + 1) / 2
    return sum((-1) ** n * (bessel(n - 1, a) + bessel(n + 1, a)) / 2 / bessel(n, a)
               * math.pi * (weights * r) @ bessel(n, a * r) ** 2 for n in range(-15, 16)) / hartmann


class Meshes(AppTest):
    def assert_measures(self, file, volume, areas):
        report = json.loads(self.call("mesh", file, "--json").stdout)
        self.assert_close(report["volume"], volume, 0.002)
        self.assertEqual([side["name"] for side in report["side_sets"]], list(areas))
        for side in report["side_sets"]:
            self.assert_close(side["area"], areas[side["name"]], 0.002)

    def test_the_tutorial_leads_to_the_exact_flow_rates(self):
        page = PAGE.read_text(encoding="utf-8")
        for name, text in re.findall(r"Save \w+ as `(\S+)`.*?```\w+\n(.*?)```", page, re.DOTALL):
            Path(name).write_text(text, encoding="utf-8")
        script = "\n".join(re.findall("```sh\n(.*?)```", page, re.DOTALL))
        path = f"{Path(APP).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(["sh", "-ec", script], capture_output=True, text=True, env={**os.environ, "PATH": path})
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn("warning", done.stderr)

        for run, hartmann in (("with-field", 5), ("without-field", 0)):
            ours, exact = re.search(rf"^\| `{run}` \| (\S+) \| (\S+) ", page, re.MULTILINE).groups()
            self.assertAlmostEqual(table(f"{run}/history.csv")["flow_rate"][-1], float(ours), delta=1e-4)
            self.assertAlmostEqual(exact_flow_rate(hartmann), float(exact), delta=5e-5)
        self.assert_measures("pipe.msh", math.pi, {"wall": 2 * math.pi})
        for file in ("bend.msh", "bend.e"):
            self.assert_measures(file, 1.5 * math.pi**2, {"inlet": math.pi, "outlet": math.pi, "wall": 3 * math.pi**2})

        self.call("mesh", "pipe.msh", "--write=pipe.e")
        gmsh, exodus = (self.run_case("pipe.toml", f"mesh.file=pipe.{end}", "time.end=0.1") for end in ("msh", "e"))
        for column in ("flow_rate", "kinetic_energy", "dissipation"):
            self.assert_close(gmsh.history[column][-1], exodus.history[column][-1], 1e-9)

    def test_the_scripts_make_a_shell_and_a_ball(self):
        def make(script, *options):
            subprocess.run([sys.executable, "-B", CASES / "meshes" / script, *options], check=True)

        make("shell.py", "--inner=1", "--outer=2", "--across=3", "--layers=2")
        self.assert_measures("shell.e", 28 * math.pi / 3, {"inner": 4 * math.pi, "outer": 16 * math.pi})
        make("shell.py", "--inner=1", "--outer=2", "--half")
        self.assert_measures("shell.e", 14 * math.pi / 3,
                             {"inner": 2 * math.pi, "outer": 8 * math.pi, "equator": 3 * math.pi})
        make("ball.py", "--outer=2")
        self.assert_measures("ball.e", 4 * math.pi / 3,
                             {"xmin": math.pi, "ymin": math.pi, "zmin": math.pi, "outside": 2 * math.pi})


if __name__ == "__main__":
    unittest.main()
