"""Drives the program hall-mhd as a user would, in an empty working directory."""
import csv
import itertools
import json
import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import netCDF4

APP, MPIEXEC = os.environ["HALL_MHD"], os.environ["MPIEXEC"]
CASES = Path(os.environ["SHIPPED_CASES"])
DATA = Path(__file__).resolve().parent / "data"
SYMMETRIC, PAPER = "discretization.scheme=symmetric", "discretization.scheme=paper"
LOOSE = "solver.tolerance=1e-6"  # For long runs. The energy law and the divergences stay at round-off.
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def table(file):
    """The columns of a CSV file, with None for an empty cell."""
    with open(file, newline="", encoding="utf-8") as stream:
        names, *rows = csv.reader(stream)
    assert all(len(row) == len(names) for row in rows) and len(set(names)) == len(names)
    return {name: [float(row[c]) if row[c] else None for row in rows] for c, name in enumerate(names)}


def write_mesh(file, blocks, title="", file_format="NETCDF3_64BIT_OFFSET"):
    """An Exodus file without sets. `blocks` maps each id to its cells; a cell is a list of points in 2D or 3D."""
    nodes = {}
    numbered = [[[nodes.setdefault(tuple(p), len(nodes) + 1) for p in cell] for cell in cells]
                for cells in blocks.values()]
    dimension = len(next(iter(nodes)))
    with netCDF4.Dataset(file, "w", format=file_format) as mesh:
        mesh.setncatts(dict(title=title, api_version=6.02, version=6.02, file_size=1, floating_point_word_size=8))
        for name, size in dict(len_string=33, num_dim=dimension, num_nodes=len(nodes), num_elem=sum(map(len, numbered)),
                               num_el_blk=len(blocks), time_step=None).items():
            mesh.createDimension(name, size)
        for axis, values in zip("xyz", zip(*nodes)):
            mesh.createVariable("coord" + axis, "f8", ("num_nodes",))[:] = values
        mesh.createVariable("eb_status", "i4", ("num_el_blk",))[:] = 1
        mesh.createVariable("eb_prop1", "i4", ("num_el_blk",))[:] = list(blocks)
        mesh["eb_prop1"].setncattr("name", "ID")
        for b, cells in enumerate(numbered, 1):
            shape = (mesh.createDimension(f"num_el_in_blk{b}", len(cells)),
                     mesh.createDimension(f"num_nod_per_el{b}", len(cells[0])))
            mesh.createVariable(f"connect{b}", "i4", shape)[:] = cells
            mesh[f"connect{b}"].elem_type = f"{'HEX' if dimension == 3 else 'QUAD'}{len(cells[0])}"


def bricks(xs, ys, zs):
    """The cells between these planes."""
    spans = itertools.product(*(zip(planes, planes[1:]) for planes in (xs, ys, zs)))
    return [[[span[end] for span, end in zip(cell, corner)] for corner in CORNERS] for cell in spans]


def annulus(rings, sectors):
    """QUAD9 cells between the radii 1 and 2."""
    places = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1), (1, 1)]

    def point(i, j):
        radius, angle = 1 + i / (2 * rings), math.pi * (j % (2 * sectors)) / sectors
        return radius * math.cos(angle), radius * math.sin(angle)
    return [[point(2 * i + a, 2 * j + b) for a, b in places] for i in range(rings) for j in range(sectors)]


class Run:
    def __init__(self, directory, messages):
        self.directory, self.messages = Path(directory), messages
        self.warnings = "\n".join(line for line in messages.splitlines() if line.startswith("warning"))
        self.summary = json.loads((self.directory / "summary.json").read_text(encoding="utf-8"))
        self.final, self.errors = self.summary["final"], self.summary.get("errors")
        self.history = table(self.directory / "history.csv")
        self.probes = table(self.directory / "probes.csv") if (self.directory / "probes.csv").exists() else None

    def field_times(self):
        with netCDF4.Dataset(self.directory / "fields.e") as fields:
            return list(fields["time_whole"][:])


class AppTest(unittest.TestCase):
    app = APP

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
        self.runs = 0

    def call(self, command, case, *settings, status=0, ranks=1, environment=None):
        """A setting that begins with -- is an option."""
        words = [word for s in settings for word in ([s] if s.startswith("--") else ["--set", s])]
        launcher = [MPIEXEC, "-n", str(ranks)] if ranks > 1 else []
        done = subprocess.run([*launcher, self.app, command, case, *words], capture_output=True, text=True,
                              env={**os.environ, **(environment or {})})
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def run_case(self, case, *settings, into=None, **options):
        self.runs += 1
        into = into or f"out{self.runs}"
        return Run(into, self.call("run", case, f"--output={into}", *settings, **options).stderr)

    def assert_refused(self, case, *settings, naming, into="refused", **options):
        existed = Path(into).exists()
        messages = self.call("run", case, f"--output={into}", *settings, status=2, **options).stderr
        self.assertRegex(messages[messages.index("error: "):], naming)
        self.assertEqual(Path(into).exists(), existed)

    def assert_close(self, value, expected, tolerance):
        self.assertTrue(math.isclose(value, expected, rel_tol=tolerance), f"{value} is not {expected}")

    def assert_laws(self, run, tolerance=1e-11):
        for column in ("energy_residual", "div_u", "div_B"):
            self.assertLess(max(run.history[column]), tolerance, column)
