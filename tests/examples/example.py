"""Runs the examples and the tutorials, on RANKS ranks unless told otherwise."""
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import netCDF4

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ["BIN"])
RANKS = int(os.environ["RANKS"])
TUTORIALS = Path(os.environ["TUTORIALS"])
MESHES = ROOT / "apps/hall_mhd/cases/meshes"


def rows_of(text):
    """Each line is names and numbers in turn."""
    return [dict(zip(words[::2], map(float, words[1::2]))) for words in map(str.split, text.splitlines())]


def rows_shown_in(page):
    return rows_of(re.search(r"```text\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)[1])


def drift(rows, name):
    return max(abs(row[name] / rows[0][name] - 1) for row in rows)


class Example(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def launch(self, program, *arguments, ranks=RANKS):
        launcher = [*os.environ["LAUNCHER"].rsplit(" ", 1), str(ranks)] if ranks > 1 else []
        command = [*launcher, BIN / program, *map(str, arguments)]
        return subprocess.run(command, cwd=self.folder, text=True, capture_output=True)

    def rows(self, *command, **options):
        done = self.launch(*command, **options)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn("MUMPS", done.stderr)  # The default iterative solver is enough.
        self.assertNotIn("warning", done.stderr)
        return rows_of(done.stdout)

    def assert_saved(self, file, times, names):
        with netCDF4.Dataset(self.folder / file) as saved:
            self.assertEqual([round(time, 9) for time in saved["time_whole"][:]], times)
            self.assertEqual(list(netCDF4.chartostring(saved["name_nod_var"][:])), names)

    def assert_refused(self, message, *command):
        done = self.launch(*command, ranks=1)
        self.assertEqual(done.returncode, 2)
        self.assertIn(message, done.stderr)
