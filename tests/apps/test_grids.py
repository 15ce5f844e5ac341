"""Fields to and from netCDF files of a grid, as xarray reads and writes them."""
import math
import subprocess
import unittest
from pathlib import Path

import numpy as np
import xarray

from driver import APP, CASES, DATA, LOOSE, MPIEXEC, AppTest

VORTEX = CASES / "vortex.toml"
ONE_STEP = "time.end=0.0125"


class Grids(AppTest):
    def export(self, directory, *points, into="grid.nc", options=(), status=0, ranks=1):
        launcher = [MPIEXEC, "-n", str(ranks)] if ranks > 1 else []
        done = subprocess.run([*launcher, APP, "export", directory, "--points", *map(str, points), "--output", into,
                               *options], capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        return xarray.load_dataset(into) if status == 0 else done.stderr

    def start_from(self, grid, *settings, case=VORTEX, encoding=None, **options):
        grid.to_netcdf("mine.nc", encoding=encoding)
        run = self.run_case(case, "initial.file=mine.nc", ONE_STEP, *settings, **options)
        self.assertLess(max(run.history["div_B"] + run.history["div_u"]), 1e-12)
        return run

    def test_a_run_goes_to_xarray_and_back(self):
        first = self.run_case(VORTEX, "time.end=0.5", LOOSE, "output.probes=[['2*pi*5/96', '2*pi*7/96', 0]]")
        grid = self.export(first.directory, 96, 96, 1, ranks=2)
        self.assertEqual((grid.B_z.dims, list(grid.time.values)), (("time", "x", "y", "z"), first.field_times()))
        np.testing.assert_allclose(grid.x, np.arange(96) * 2 * math.pi / 96, atol=1e-14)
        self.assertEqual(len(grid.data_vars), 19)
        for name in grid.data_vars:
            self.assertAlmostEqual(float(grid[name][-1, 5, 7, 0]), first.probes[name + "_0"][-1], delta=1e-11)

        again = self.start_from(grid)
        self.assertRegex(again.messages, "the initial B is not divergence-free.*changed it by")
        self.assertEqual(again.history["time"][0], 0)
        last = grid[[f"{field}_{axis}" for field in "uB" for axis in "xyz"]].isel(time=-1, z=0, drop=True)
        shifted = last.roll(x=48, roll_coords=False).assign_coords(x=last.x - math.pi)
        for energy in ("kinetic_energy", "magnetic_energy"):
            self.assert_close(again.history[energy][0], first.final[energy], 2e-3)
        for variant, ranks in ((grid.transpose("z", "y", "time", "x").isel(time=slice(None, None, -1)), 1),
                               (last.astype("f4").assign_coords(x=last.x.astype("f4"), y=last.y.astype("f4")), 1),
                               (last.isel(y=slice(None, None, -1)).transpose(), 2), (shifted, 1)):
            run = self.start_from(variant, ranks=ranks)
            for column in ("kinetic_energy", "magnetic_energy", "cross_helicity"):
                self.assert_close(run.final[column], again.final[column], 1e-6)

    def test_a_curved_domain_has_missing_values_outside(self):
        cylinder = CASES / "cylinder.toml"
        first = self.run_case(cylinder, "time.end=0.01")
        grid = self.export(first.directory, 41, 41, 21)
        radius = np.hypot(grid.x, grid.y)
        self.assertFalse(grid.u_x.isnull().where(radius < 0.99, False).any())
        self.assertFalse(grid.u_x.notnull().where(radius > 1.001, False).any())
        run = self.start_from(grid, case=cylinder)
        self.assert_close(run.history["total_energy"][0], first.final["total_energy"], 0.01)

    def test_a_users_own_file_and_its_faults(self):
        s = np.linspace(0, 1, 40, endpoint=False)
        x, y = (xarray.DataArray(2 * math.pi * (s + 0.02 * np.sin(2 * math.pi * s)), dims=name) for name in "xy")
        zero = xarray.DataArray(0.0)
        grid = xarray.Dataset(dict(u_x=-np.sin(y), u_y=np.sin(x), u_z=zero, B_x=zero, B_y=zero, B_z=np.cos(x + y)),
                              coords=dict(x=x, y=y))
        packed = dict(B_z=dict(dtype="i2", scale_factor=1e-4, add_offset=1, _FillValue=-32768))
        history = self.start_from(grid, encoding=packed).history
        self.assert_close(history["kinetic_energy"][0], 2 * math.pi**2, 1e-4)
        self.assert_close(history["magnetic_energy"][0], math.pi**2, 1e-4)

        holed = grid.assign(B_z=grid.B_z.where((grid.x != x[20]) | (grid.y != 0)))
        for faulty, cause in ((grid.isel(y=slice(30)), "u_x: it does not cover the mesh: y runs from 0 to 4"),
                              (holed, r"B_z: a value is missing or not finite at \(3.14159, 0, 0.5\)"),
                              (grid.drop_vars("u_z"), "it has no variable u_z; it has .*u_x"),
                              (grid.drop_vars("x"), "no variable x with the coordinates"),
                              (grid.rename(y="lat"), "u_x varies along 'lat'")):
            faulty.to_netcdf("bad.nc", encoding=packed)
            self.assert_refused(VORTEX, "initial.file=bad.nc", naming="initial.file: bad.nc: .*" + cause)
        grid.to_netcdf("bad.nc", format="NETCDF3_64BIT")
        Path("bad.nc").write_bytes(Path("bad.nc").read_bytes()[:9000])
        self.assert_refused(VORTEX, "initial.file=bad.nc", naming="bad.nc: the file is cut short", ranks=2)
        self.assert_refused(VORTEX, f"initial.file='{VORTEX}'", naming="cannot read it as netCDF")

    def test_an_export_loses_nothing(self):
        old = DATA / "output-v1"
        self.assertEqual(self.export(old, 2, 2, 2).sizes["time"], 2)
        before = Path("grid.nc").read_bytes()
        self.assertIn("--overwrite", self.export(old, 3, 3, 3, status=2))
        self.assertIn("at least one point", self.export(old, 3, 0, 3, options=["--overwrite"], status=2))
        self.assertEqual(Path("grid.nc").read_bytes(), before)
        out = self.run_case(DATA / "small.toml").directory
        self.assertIn("input file", self.export(out, 3, 3, 3, into=out / "fields.e", options=["--overwrite"], status=2))
        (out / "fields.e").unlink()
        self.assertIn("holds no fields.e", self.export(out, 3, 3, 3, into="new.nc", status=2))


if __name__ == "__main__":
    unittest.main()
