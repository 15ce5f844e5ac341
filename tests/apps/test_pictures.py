"""fields.e as VTK reads it, and the pictures of hall-mhd-plot. CTest sets the variables that are read here."""
import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from matplotlib.image import imread
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOExodus import vtkExodusIIReader

APP, PLOT, MPIEXEC = (os.environ[name] for name in ("HALL_MHD", "HALL_MHD_PLOT", "MPIEXEC"))
sys.path.insert(0, str(Path(PLOT).parents[1] / "share" / "cartan"))
from cartan_plot import channel, profiles  # noqa: E402
from hall_mhd_plot import convergence, cut, fields, history, reconnection, runs, section, spectrum  # noqa: E402

HALL, END, DT = 0.5, 0.2, 0.02
WHISTLER = Path("whistler.toml")
WHISTLER_CASE = f"""
mesh = {{cells = [1, 1, 12], upper = [1, 1, "2*pi"], periodic = ["x", "y", "z"]}}
discretization.degree = 4
physics = {{reynolds = inf, magnetic_reynolds = inf, coupling = 1, hall = {HALL}}}
time = {{step = {DT}, end = {END}}}
define.w = "{HALL}/2 + sqrt({HALL}^2/4 + 1)"
initial = {{u = ["-0.3*cos(z)/w", "0.3*sin(z)/w", 0], B = ["0.3*cos(z)", "-0.3*sin(z)", 1]}}
output.fields_every = 5
"""
# All of u lies at |k| = 1, and all of B, but for its mean, at |k| = 2.
VORTEX_CASE = """
mesh = {cells = [6, 5, 1], upper = ["2*pi", "2*pi", 3], periodic = ["x", "y", "z"]}
discretization.degree = 4
physics = {reynolds = 50, magnetic_reynolds = 50, coupling = 0.5, hall = 0.1}
time = {step = 0.02, end = 0.04}
initial = {u = ["-sin(y)", "sin(x)", 0], A = [0, 0, "cos(2*x)/2 + y/4"]}
output.fields_every = 1
"""
# The X-point is at the origin, and the flux between it and the O-point is 0.4.
SHEET_CASE = """
mesh = {cells = [4, 8, 1], lower = [-6, -2, 0], upper = [6, 2, 1], periodic = ["x", "z"]}
discretization.degree = 3
physics = {reynolds = 10, magnetic_reynolds = 10, coupling = 1, hall = 0.2}
time = {step = 0.05, end = 0.2}
initial = {u = [0, 0, 0], A = [0, 0, "log(cosh(y)) + 0.2*cos(pi*x/6)*cos(pi*y/4)"]}
boundary = [{sides = ["ymin", "ymax"], normal_velocity = [0, 0, 0], tangential_E = [0, 0, 0]}]
output = {fields_every = 1, probes = [[0, 0, 0.5], [6, 0, 0.5]]}
"""
# In a channel, u_x = (1 - y^2) (1 + cos(2 z)/2).
CHANNEL_CASE = """
mesh = {cells = [2, 3, 6], lower = [0, -1, 0], upper = [3, 1, "2*pi"], periodic = ["x", "z"]}
discretization.degree = 5
physics = {reynolds = 10, magnetic_reynolds = 10, coupling = 0.5, hall = 0}
time = {step = 0.01, end = 0.02}
initial = {u = ["(1 - y^2)*(1 + cos(2*z)/2)", 0, 0], B = [0, 1, 0]}
boundary = [{sides = "rest", velocity = 0}]
output.fields_every = 1
"""
SLABS = {"slab": [], "planar": ["--set", "mesh.invariant=['z']"]}


def setUpModule():
    scratch = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(scratch.cleanup)
    os.chdir(scratch.name)
    for name, case in (("whistler", WHISTLER_CASE), ("vortex", VORTEX_CASE), ("sheet", SHEET_CASE),
                       ("channel", CHANNEL_CASE)):
        Path(f"{name}.toml").write_text(case)
    for ranks in (1, 2):
        hall_mhd("run", WHISTLER, "--output", f"ranks{ranks}", ranks=ranks)
    hall_mhd("run", "channel.toml", "--output", "channel", "--set", "mesh.stretch=['s', 's + s^2', 's']")
    for kind, settings in SLABS.items():
        for name in ("vortex", "sheet"):
            hall_mhd("run", f"{name}.toml", "--output", f"{name}-{kind}", *settings)
    hall_mhd("run", "vortex.toml", "--output", "distorted", "--set", "mesh.cells=[4, 4, 3]", "--set",
             "mesh.distortion=0.1", "--set", "discretization.degree=3", "--set", "time.end=0.02")


def run_in(directory):
    return runs.Run(Path(directory), directory)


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
        with open("ranks1/history.csv", "a") as table:
            table.write("11,0.2")
        self.plot("ranks1", "--fi", "j", "--co=x", "--axis", "y", "--time", "0.1")
        self.assert_coloured("ranks1/history.png")
        self.assert_coloured("ranks1/slice.png")

    def test_a_study_gives_its_slopes(self):
        hall_mhd("converge", WHISTLER, "--vary", "time", "--output", "study", "--set", "mesh.cells=[1, 1, 8]",
                 "--set", "time.end=0.1", "--set", "discretization.degree=2")
        self.plot("study", "--output", "pictures")
        self.assert_coloured("pictures/convergence.png")
        panels = convergence.convergence_figure(Path("study/convergence.json")).axes
        self.assertEqual([panel.get_title() for panel in panels], ["u", "B", "H"])
        orders = json.loads(Path("study/convergence.json").read_text())["levels"][2]["orders"]
        self.assertEqual([panel.texts[0].get_text() for panel in panels], [f"{orders[name]:.2f}" for name in "uBH"])

    def test_a_frame_is_the_chosen_field_at_the_nearest_time(self):
        saved = fields.Fields(run_in("ranks2"))
        self.assertAlmostEqual(saved.times[saved.nearest(0.12)], 0.1)
        frame = saved.frame(saved.read("E", saved.nearest(0.12)))
        np.testing.assert_allclose(frame.values, whistler(frame.points[:, 2], 0.1)["E"], atol=3e-4, rtol=0)

    def test_a_slice_covers_a_distorted_mesh_once_and_keeps_linear_fields(self):
        saved = fields.Fields(run_in("distorted"))
        frame = saved.frame(saved.points @ [[1], [2], [3]])
        for axis, position in ((0, 0.37), (1, None), (2, 0), (2, 3)):
            corners = cut.cut(frame, axis, cut.choose_position(saved.lower, saved.upper, axis, position)[1])
            a, b, c = (corners[i::3, :3] for i in range(3))
            area = np.delete(saved.upper, axis).prod()
            self.assertAlmostEqual(abs(np.cross(b - a, c - a)[:, axis]).sum() / 2 / area, 1, places=6)
            np.testing.assert_allclose(corners[:, axis], np.pi if position is None else position, atol=1e-6)
            np.testing.assert_allclose(corners[:, 3], corners[:, :3] @ [1, 2, 3], atol=1e-12)

    def test_columns_may_be_empty_and_their_names_stay_text(self):
        odd = r'_a, "$\frac$"'
        Path("odd").mkdir()
        rows = Path("ranks2/history.csv").read_text().splitlines()
        added = ['time_step,courant,magnetic_helicity,hybrid_helicity,dual_kinetic_energy,"_a, ""$\\frac$"""',
                 ",,,,,", *(f"0.02,,{i},,,{i * i}" for i in range(1, 11))]
        lines = [",".join([*row.split(",")[:16], more]) + "\n" for row, more in zip(rows, added)]
        Path("odd/history.csv").write_text("".join(lines))
        self.assertEqual(self.plot("odd").stdout.split(), ["odd/history.png", "odd/columns.png"])
        helicities = history.history_figure(run_in("odd").history).axes[5].lines
        self.assertEqual([line.get_label().split(",")[0] for line in helicities], ["cross", "magnetic"])

        self.plot("odd", "ranks2", "--label", "$\\x$", "--label", "_b", "--column", odd, "--column", "courant", "--log")
        panels = history.columns_figure([run_in("odd"), run_in("sheet-slab")], [odd, "courant", "E_z_1"], False).axes
        np.testing.assert_array_equal(panels[0].lines[0].get_ydata(), [np.nan, *np.arange(1, 11)**2])
        self.assertEqual([line.get_color() for line in panels[2].lines], ["C1"])

    def test_field_lines_are_the_contours_of_the_potential(self):
        for kind in SLABS:
            saved = fields.Fields(run_in(f"vortex-{kind}"))
            plane = section.Section(saved, 2, 3000)
            x, y, _ = plane.points.T
            error = plane.flux_function(saved.read("B", 0)) - np.cos(2 * x) / 2 - y / 4
            self.assertLess(np.ptp(error), 2e-3)

    def test_the_reconnection_rate_is_that_of_the_flux_and_of_the_probes(self):
        for kind in SLABS:
            run = run_in(f"sheet-{kind}")
            saved = fields.Fields(run)
            table = reconnection.Sheet(saved, section.Section(saved, 2, 2000)).table()
            self.assertAlmostEqual(table["flux"][0], 0.4, places=9)
            self.assertTrue(np.isnan(table["rate"][0]))
            np.testing.assert_allclose(table["rate_time"][1:], table["time"][1:] - 0.025)
            np.testing.assert_allclose(table["rate"][1:], np.diff(table["flux"]) / 0.05, rtol=1e-8)
            np.testing.assert_allclose(table["rate"][1:], (run.probes["E_z_1"] - run.probes["E_z_0"])[1:], rtol=1e-8)
        self.plot("sheet-slab", f"sheet-{kind}", "--reconnection")
        self.assert_coloured("reconnection.png")
        self.assertAlmostEqual(runs.read_table(Path("reconnection-2.csv"))["flux"][0], 0.4, places=3)

    def test_a_spectrum_sums_to_the_energy_and_finds_each_mode(self):
        for name, exact, resolved in (*((f"vortex-{kind}", 1e-12, 1e-3) for kind in SLABS), ("distorted", 1e-4, 0.1)):
            run = run_in(name)
            last, first = (spectrum.Spectrum(run, time).table for time in (np.inf, 0))
            for column in ("kinetic_energy", "magnetic_energy"):
                self.assertLess(abs(last[column].sum() / run.history[column][-1] - 1), exact)
            half_volume = 6 * np.pi**2
            np.testing.assert_allclose(first["k"][:3], [0, 1, 2])
            np.testing.assert_allclose(first["kinetic_energy"][:3] / half_volume, [0, 1, 0], atol=resolved / 10)
            np.testing.assert_allclose(first["magnetic_energy"][:3] / half_volume, [1 / 32, 0, 1 / 4], atol=resolved)
        self.plot("vortex-slab", "--spectrum", "--format", "svg")
        self.assertTrue(Path("vortex-slab/spectrum.svg").is_file())

    def test_a_profile_has_the_mean_and_the_departure_on_each_plane(self):
        self.assertEqual(self.plot("channel", "--profile", "--field", "u", "--time", "0").stdout.split(),
                         ["channel/profile.png", "channel/profile.csv"])
        self.assert_coloured("channel/profile.png")
        first = np.genfromtxt("channel/profile.csv", delimiter=",", names=True)
        np.testing.assert_allclose(first["mean_u_x"], 1 - first["y"]**2, atol=1e-12)
        np.testing.assert_allclose(first["rms_u_x"], (1 - first["y"]**2) / 8**0.5, atol=2e-4)
        means = [profiles.profile_of(run_in("channel"), "u", None, time)["mean_u_x"] for time in (0, 0.01, 0.02)]
        np.testing.assert_allclose(profiles.profile_of(run_in("channel"), "u", "y", np.inf, 0)["mean_u_x"],
                                   (means[0] + 2 * means[1] + means[2]) / 4, atol=1e-14)
        bent = profiles.profile_of(run_in("distorted"), "u", "x", 0)
        np.testing.assert_allclose(bent["mean_u_y"], np.sin(bent["x"]), atol=0.07)
        np.testing.assert_allclose(bent["rms_u_x"], 0.5**0.5, atol=0.07)

    def test_a_channel_has_a_spectrum_along_each_periodic_axis(self):
        run = run_in("channel")
        last = channel.ChannelSpectrum(run, np.inf, spectrum.energies(run)).table
        for column in ("kinetic_energy", "magnetic_energy"):
            for axis in "xz":
                self.assertAlmostEqual(np.nansum(last[f"{column}_{axis}"]) / run.history[column][-1], 1, places=11)
        self.plot("channel", "--spectrum", "--time", "0", "--position", "0.5")
        self.assertTrue(Path("channel/spectrum.png").is_file())
        first = np.genfromtxt("channel/spectrum.csv", delimiter=",", names=True)
        np.testing.assert_allclose([first["k_x"][1], first["k_z"][2]], [2 * np.pi / 3, 2])
        half_area = 3 * np.pi
        np.testing.assert_allclose(first["kinetic_energy_z"][:4] / half_area / 0.75**2, [1, 0, 1 / 8, 0], atol=1e-5)
        self.assertAlmostEqual(first["kinetic_energy_x"][0], np.nansum(first["kinetic_energy_z"]))

    def test_it_runs_under_the_users_python_or_else_the_systems(self):
        Path("own").mkdir()
        Path("own/python3").write_text(f'#!/bin/sh\ntouch own/used\nexec {sys.executable} -S "$@"\n')
        Path("own/python3").chmod(0o755)
        done = subprocess.run([PLOT, "--help"], env={**os.environ, "PATH": f"own:{os.environ['PATH']}"},
                              capture_output=True, text=True)
        self.assertTrue(Path("own/used").exists())
        self.assertIn("--reconnection", done.stdout)

    def test_an_animation_has_a_frame_for_each_saved_time(self):
        self.plot(f"vortex-{list(SLABS)[-1]}", "--animate", "--field-lines", "--output", "film")
        with Image.open("film/slice.gif") as film:
            self.assertEqual(film.n_frames, 3)

    def test_mistakes_are_named(self):
        self.assertIn("nowhere", self.plot("nowhere", status=2).stderr)
        Path("damaged").mkdir()
        Path("damaged/fields.e").write_text("not Exodus")
        self.assertIn("fields.e is damaged", self.plot("damaged", status=2).stderr)
        shutil.copy("ranks2/fields.e", "damaged")
        for cause, attempt in {
            "outside the mesh": lambda: cut.choose_position(np.zeros(3), np.ones(3), 0, 1.5),
            'did you mean "dual_gap"': lambda: history.columns_figure([run_in("ranks2")], ["dualgap"], False),
            "need a 2.5D run": lambda: section.Section(fields.Fields(run_in("distorted")), 2, 100),
            "needs a periodic box.* lacks y": lambda: spectrum.Spectrum(run_in("sheet-slab"), 0),
            "holds no field T; it holds u, B, H": lambda: fields.Fields(run_in("ranks2")).read("T", 0),
            "holds no case.toml": lambda: spectrum.Spectrum(run_in("damaged"), 0),
            "holds no history.csv": lambda: run_in("damaged").history,
        }.items():
            self.assertRaisesRegex(runs.InputError, cause, attempt)


if __name__ == "__main__":
    unittest.main()
