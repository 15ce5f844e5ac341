"""fields.e as VTK reads it, and the pictures of hall-mhd-plot. CTest sets the variables that are read here."""
import importlib.machinery
import json
import os
import subprocess
import sys
import tempfile
import types
import unittest
from pathlib import Path

import numpy as np
from matplotlib.image import imread
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOExodus import vtkExodusIIReader

APP, PLOT, MPIEXEC, CASES = (os.environ[name] for name in ("HALL_MHD", "HALL_MHD_PLOT", "MPIEXEC", "SHIPPED_CASES"))
WHISTLER = Path(CASES, "whistler.toml")
HALL, END, DT = 0.5, 0.2, 0.02

plot = types.ModuleType("plot")
sys.modules["plot"] = plot
importlib.machinery.SourceFileLoader("plot", PLOT).exec_module(plot)


def setUpModule():
    scratch = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(scratch.cleanup)
    os.chdir(scratch.name)
    for ranks in (1, 2):
        hall_mhd("run", WHISTLER, "--output", f"ranks{ranks}", "--set", "mesh.cells=[1, 1, 12]", "--set",
                 "discretization.degree=4", "--set", f"time.end={END}", "--set", "output.fields_every=5", ranks=ranks)


def hall_mhd(*arguments, ranks=1):
    launcher = [MPIEXEC, "-n", str(ranks)] if ranks > 1 else []
    run = subprocess.run([*launcher, APP, *arguments], capture_output=True, text=True, timeout=600)
    assert run.returncode == 0, run.stderr


def whistler(z, time):
    """The exact fields of the case. j and E stand half a step before `time`."""
    frequency = HALL / 2 + np.sqrt(HALL**2 / 4 + 1)

    def wave(t):
        return 0.3 * np.column_stack([np.cos(z - frequency * t), -np.sin(z - frequency * t), 0 * z])

    b, earlier, guide = wave(time), wave(time - DT / 2), np.array([0, 0, 1])
    return {"u": -b / frequency, "B": b + guide, "H": b + guide, "vorticity": -b / frequency, "j": earlier,
            "E": frequency * np.cross(earlier, guide), "P": 0 * z}


class FieldsFile(unittest.TestCase):
    def test_vtk_reads_the_exact_solution_from_one_rank_and_two(self):
        for ranks in (1, 2):
            reader = vtkExodusIIReader()
            reader.SetFileName(f"ranks{ranks}/fields.e")
            reader.UpdateInformation()
            reader.SetAllArrayStatus(reader.NODAL, 1)
            self.assertEqual(reader.GetNumberOfTimeSteps(), 3)
            reader.SetTimeStep(2)
            reader.Update()
            grid = reader.GetOutput().GetBlock(0).GetBlock(0)
            self.assertEqual(grid.GetNumberOfCells(), 12 * 4**3)
            arrays = grid.GetPointData()
            names = [arrays.GetArrayName(i) for i in range(arrays.GetNumberOfArrays())]
            read = {name.rstrip("_"): vtk_to_numpy(arrays.GetArray(name)) for name in names}
            for name, exact in whistler(vtk_to_numpy(grid.GetPoints().GetData())[:, 2], END).items():
                with self.subTest(ranks=ranks, field=name):
                    # Half a step in time would make an error of 4e-3.
                    np.testing.assert_allclose(read[name], exact, atol=3e-4, rtol=0)


class Pictures(unittest.TestCase):
    def plot(self, *arguments, status=0):
        run = subprocess.run([sys.executable, PLOT, *arguments], capture_output=True, text=True, timeout=600)
        self.assertEqual(run.returncode, status, run.stderr)
        self.assertNotIn("Warning", run.stderr)
        return run

    def assert_coloured(self, picture):
        self.assertGreater((np.ptp(imread(picture)[:, :, :3], axis=2) > 0.2).mean(), 0.002)

    def test_a_run_gives_its_history_and_a_slice(self):
        with open("ranks1/history.csv", "a") as history:
            history.write("11,0.2")
        self.plot("ranks1", "--field", "j", "--component", "x", "--axis", "y", "--time", "0.1")
        self.assert_coloured("ranks1/history.png")
        self.assert_coloured("ranks1/slice.png")

    def test_a_study_gives_its_slopes(self):
        hall_mhd("converge", WHISTLER, "--vary", "time", "--output", "study", "--set", "mesh.cells=[1, 1, 8]",
                 "--set", "time.end=0.1")
        self.plot("study", "--output", "pictures")
        self.assert_coloured("pictures/convergence.png")
        panels = plot.convergence_figure(Path("study/convergence.json")).axes
        self.assertEqual([panel.get_title() for panel in panels], ["u", "B", "H"])
        orders = json.loads(Path("study/convergence.json").read_text())["levels"][2]["orders"]
        self.assertEqual([panel.texts[0].get_text() for panel in panels], [f"{orders[name]:.2f}" for name in "uBH"])

    def test_a_frame_is_the_chosen_field_at_the_nearest_time(self):
        frame = plot.read_frame(Path("ranks2/fields.e"), "E", 0.12)
        self.assertAlmostEqual(frame.time, 0.1)
        np.testing.assert_allclose(frame.values, whistler(frame.points[:, 2], 0.1)["E"], atol=3e-4, rtol=0)

    def test_a_slice_covers_a_distorted_mesh_once_and_keeps_linear_fields(self):
        hall_mhd("run", Path(CASES, "conservation.toml"), "--output", "distorted", "--set", "mesh.cells=[3, 3, 3]",
                 "--set", "mesh.distortion=0.2", "--set", "time.end=0.01")
        frame = plot.read_frame(Path("distorted/fields.e"), "P", 0)
        frame.values = frame.points @ [[1], [2], [3]]
        for name, position in (("x", 0.37), ("y", None), ("z", 0), ("z", 1)):
            axis, _, inside = plot.choose_plane(frame.points, name, position)
            corners = plot.cut(frame, axis, inside)
            a, b, c = (corners[i::3, :3] for i in range(3))
            self.assertAlmostEqual(abs(np.cross(b - a, c - a)[:, axis]).sum() / 2, 1, places=6)
            np.testing.assert_allclose(corners[:, axis], 0.5 if position is None else position, atol=1e-6)
            np.testing.assert_allclose(corners[:, 3], corners[:, :3] @ [1, 2, 3], atol=1e-12)

    def test_mistakes_are_named(self):
        self.assertIn("nowhere", self.plot("nowhere", status=2).stderr)
        Path("damaged").mkdir()
        Path("damaged/fields.e").write_text("not Exodus")
        self.assertIn("fields.e is damaged", self.plot("damaged", status=2).stderr)
        with self.assertRaisesRegex(plot.InputError, "outside the mesh"):
            plot.choose_plane(np.eye(3), "x", 1.5)


if __name__ == "__main__":
    unittest.main()
