"""What the keys for a study do: meshes, resistivity, starts, and columns of the user's."""
import math
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOExodus import vtkExodusIIReader

from driver import APP, CASES, CORNERS, DATA, LOOSE, PAPER, SYMMETRIC, AppTest, annulus, bricks, table, write_mesh

SMALL = DATA / "small.toml"
VORTEX = CASES / "vortex.toml"
REST = DATA / "faults" / "saved-case.toml"


class Listing(unittest.TestCase):
    def test_the_manual_has_each_key_as_the_app_lists_it(self):
        lines = subprocess.check_output([APP, "keys"], text=True).splitlines()[1:]
        listed = sorted("| " + re.sub("  +", " | ", line) + " |" for line in lines)
        page = (DATA.parents[2] / "docs" / "case-file.md").read_text(encoding="utf-8")
        self.assertGreater(len(listed), 50)
        self.maxDiff = None
        self.assertEqual(sorted(row.replace("`", "") for row in re.findall(r"(?m)^\| `\w+\.\w+` \|.*", page)), listed)


class Meshes(AppTest):
    def test_an_invariant_run_equals_that_on_a_periodic_slab(self):
        case = (VORTEX, "mesh.cells=[4, 3, 1]", "mesh.stretch=['s + 0.1*sin(2*pi*s)', 's', 's']", "time.end=0.05",
                "physics.hyper_resistivity=1e-3")
        for scheme in (PAPER, SYMMETRIC):
            slab = self.run_case(*case, scheme, "mesh.invariant=[]", "mesh.periodic=['x', 'y', 'z']")
            for run in (self.run_case(*case, scheme, ranks=ranks) for ranks in (1, 2)):
                self.assertLess(run.summary["unknowns"], slab.summary["unknowns"] / 2)
                for column in ("kinetic_energy", "magnetic_energy", "dissipation", "dual_gap"):
                    self.assert_close(run.final[column], slab.final[column], 1e-9)

    def test_a_planar_mesh_is_invariant(self):
        self.call("mesh", VORTEX, "mesh.cells=[2, 2, 1]", "--write=planar.e")
        self.assertIn("invariant along z", self.call("check", REST, "mesh.file=planar.e").stdout)
        self.assert_refused(REST, "mesh.file=planar.e", "source.force=['z', 0, 0]",
                            naming="source.force.*varies along z.*planar")

    def test_a_curved_planar_mesh_converges_at_full_order_and_opens_in_vtk(self):
        # Couette flow between two cylinders, along the field of a line current. Both are steady.
        write_mesh("annulus.e", {1: annulus(1, 8)})
        Path("annulus.toml").write_text("""
            mesh = {file = "annulus.e"}
            discretization = {degree = 3}
            physics = {reynolds = 2, magnetic_reynolds = 2, coupling = 1, hall = 0.1}
            time = {step = 0.01, end = 0.05}
            define = {spin = "4/(x^2 + y^2) - 1", twist = "1/(x^2 + y^2)"}
            initial = {u = ["-y*spin", "x*spin", 0], B = ["-y*twist", "x*twist", 1]}
            exact = {u = ["-y*spin", "x*spin", 0], B = ["-y*twist", "x*twist", 1]}
            [[boundary]]
            sides = "rest"
            velocity = ["-y*spin", "x*spin", 0]
            tangential_B = ["-y*twist", "x*twist", 1]""")
        for scheme in (PAPER, SYMMETRIC):
            self.call("converge", "annulus.toml", scheme, "--vary=space", "--levels=4", "--output=study", "--overwrite")
            study = table("study/convergence.csv")
            self.assertEqual(study["cells"], [8, 32, 128, 512])
            for field in "uBH":
                self.assertGreater(study["order_" + field][-1], 2.85, (scheme, field))

        reader = vtkExodusIIReader()
        reader.SetFileName(str(self.run_case("annulus.toml", "mesh.refine=2", ranks=2).directory / "fields.e"))
        reader.UpdateInformation()
        reader.SetAllArrayStatus(reader.NODAL, 1)
        reader.SetTimeStep(reader.GetNumberOfTimeSteps() - 1)
        reader.Update()
        grid = reader.GetOutput().GetBlock(0).GetBlock(0)
        self.assertEqual((reader.GetDimensionality(), grid.GetNumberOfCells()), (2, 128 * 9))
        x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
        field = vtk_to_numpy(grid.GetPointData().GetArray("B_"))
        self.assertLess(abs(field.T - [-y / (x**2 + y**2), x / (x**2 + y**2), 1 + 0 * x]).max(), 2e-3)

    def test_a_gmsh_file_gives_the_run_of_the_same_box(self):
        nodes = "".join(f"{n} {x} {y} {z}\n" for n, (x, y, z) in enumerate(CORNERS, 1))
        Path("cube.msh").write_text(
            '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 7 "the lid"\n$EndPhysicalNames\n'
            f"$Nodes\n8\n{nodes}$EndNodes\n$Elements\n2\n1 3 2 7 1 5 6 7 8\n2 5 2 1 1 1 2 3 4 5 6 7 8\n$EndElements\n")
        self.assertRegex(self.call("mesh", "cube.msh", "--write=cube.e").stdout, "7 +the lid +1 ")
        self.assert_refused("cube.msh", naming="cube.msh: this is a mesh")
        walls = "boundary=[{{sides='rest', velocity=0}}, {{sides='{}', velocity=['x*(1 - x)', 0, 0]}}]"
        read = self.run_case(REST, "mesh={file='cube.msh', refine=1}", walls.format("the lid"))
        box = self.run_case(REST, walls.format("zmax"))
        self.assertGreater(box.final["kinetic_energy"], 0)
        self.assert_close(read.final["kinetic_energy"], box.final["kinetic_energy"], 1e-9)

    def test_faces_are_chosen_by_their_position(self):
        write_mesh("bare.e", {1: bricks(*[(0, 0.5, 1)] * 3)})
        lid, walls = "velocity=['x*(1 - x)', 0, 0]", "velocity=0"
        chosen = self.run_case(REST, "mesh.file=bare.e",
                               f"boundary=[{{sides='rest', {walls}}}, {{where='y > 0.999', {lid}}}]")
        named = self.run_case(REST, f"boundary=[{{sides=[1, 2, 3, 5, 6], {walls}}}, {{sides='ymax', {lid}}}]")
        self.assertGreater(named.final["kinetic_energy"], 0)
        self.assert_close(chosen.final["kinetic_energy"], named.final["kinetic_energy"], 1e-9)


class Resistivity(AppTest):
    def test_a_jump_between_blocks_gives_the_exact_steady_field(self):
        write_mesh("layers.e", {3: bricks((0, 1), (0, 0.25, 0.5), (0, 1)), 7: bricks((0, 1), (0.5, 1), (0, 1))})
        Path("layers.toml").write_text("""
            mesh = {file = "layers.e", periodic = ["x", "z"]}
            discretization = {degree = 2}
            physics = {reynolds = 1, resistivity = "block == 7 ? 1e4 : 1", coupling = 0, hall = 0}
            time = {step = 1, end = 20, damped_steps = 20}
            define = {j = "2/(1 + 1e-4)", steady = "y < 0.5 ? j*y : 1 + j*1e-4*(y - 1)"}
            initial = {u = 0, B = ["y", 0, 0]}
            boundary = [{sides = "rest", velocity = 0, tangential_B = ["y", 0, 0]}]
            exact = {B = ["steady", 0, 0]}
            integrals = {heat = "E_z^2/resistivity", metal = "block == 3"}""")
        for scheme in (PAPER, SYMMETRIC):
            run = self.run_case("layers.toml", scheme)
            self.assertLess(run.errors["B"], 1e-12)
            self.assertLess(run.errors["H"], 1e-12 * 1e4)  # The solver's tolerance, times the jump.
            self.assert_close(run.final["heat"], 2 / (1 + 1e-4), 1e-8)
            self.assert_close(run.final["metal"], 0.5, 1e-12)
        self.assertEqual(run.warnings, "")
        self.assertIn("j is too large", self.call("check", "layers.toml", "integrals.heat='resistivity*j_z^2'").stderr)
        mistyped = self.call("check", "layers.toml", "physics.resistivity='block == 2 ? 1e4 : 1'")
        self.assertIn("physics.resistivity: the mesh has no block 2; its ids are 3, 7", mistyped.stderr)
        self.assert_refused("layers.toml", "physics.resistivity='5 - block'", naming="resistivity in block 7.*negative")

    def test_one_that_varies_in_space_and_time_converges_at_full_order(self):
        # The emf makes up for the resistivity, so the whistler wave stays exact.
        wave = (CASES / "whistler.toml", "physics.resistivity='0.2*(1 + t)*(1.1 + sin(z))'", "mesh.cells=[1, 1, 4]",
                "source.emf=['resistivity*bx', 'resistivity*by', 0]", "discretization.degree=3", "time.step=0.005",
                "time.end=0.1")
        for scheme in (PAPER, SYMMETRIC):
            self.call("converge", *wave, scheme, "--vary=space", "--output=out", "--overwrite")
            self.assertAlmostEqual(table("out/convergence.csv")["order_B"][-1], 3, delta=0.15)


class Solvers(AppTest):
    def test_the_stock_path_gives_the_same_energies(self):
        case = (CASES / "conservation.toml", "mesh.cells=[4, 4, 4]", "time.end=0.03")
        ours = self.run_case(*case)
        stock = self.run_case(*case, "solver={method='trilinos', parameters.belos.'Num Blocks'=200}", "--verbose")
        for column in ("kinetic_energy", "magnetic_energy", "dual_magnetic_energy"):
            self.assert_close(stock.final[column], ours.final[column], 1e-9)
        self.assertGreaterEqual(stock.messages.count("Belos"), 6)
        self.assertNotIn("Belos", ours.messages)
        self.assertIn('"belos/Num Blocks" = 200', (stock.directory / "case.toml").read_text())
        self.call("check", stock.directory / "case.toml", "solver.method=direct")

    def test_a_bad_parameter_is_refused_at_its_line(self):
        tables = "[solver]\nmethod = 'trilinos'\n[solver.parameters.belos]\n'Num Blocks' = 50\n'Num Blocs' = 50\n"
        Path("bad.toml").write_text(tables + REST.read_text())
        self.assert_refused("bad.toml", naming="bad.toml:5: .*Num Blocs")


class Measures(AppTest):
    def test_integrals_reproduce_the_energies(self):
        energies = "integrals={K='(u_x^2 + u_y^2 + u_z^2)/2', M='coupling*(B_x^2 + B_y^2 + B_z^2)/2', clock='t'}"
        history = self.run_case(SMALL, energies, ranks=2).history
        self.assertEqual(list(history)[-3:], ["K", "M", "clock"])
        for ours, column in (("K", "kinetic_energy"), ("M", "magnetic_energy"), ("clock", "time")):
            for value, expected in zip(history[ours], history[column]):
                self.assert_close(value, expected, 1e-12)

    def test_each_name_is_the_field_that_a_probe_gives(self):
        names = [f"{field}_{axis}" for field in ("u", "B", "H", "vorticity", "j", "E") for axis in "xyz"] + ["P"]
        at_corner = ", ".join(f"{name}='x + y + z > 2.9999 ? {name} : -1e9'" for name in names)
        run = self.run_case(SMALL, f"maxima={{{at_corner}}}", "output.probes=[[1, 1, 1]]")
        for name in names:
            self.assertAlmostEqual(run.final[name], run.probes[name + "_0"][-1], delta=1e-9, msg=name)

    def test_names_stay_text(self):
        run = self.run_case(REST, "maxima={'=1+1'=1, '-j, \"peak\"'=2, '@a'=3, 1e3=4, 'énergie'=5}")
        self.assertEqual(list(run.history)[21:], ["'=1+1", "'-j, \"peak\"", "'@a", "'1e3", "énergie"])
        self.assertEqual(list(run.final), list(run.history))
        self.assertEqual(list(self.run_case(run.directory / "case.toml").history), list(run.history))

    def test_a_value_that_is_not_finite_leaves_its_cell_empty(self):
        run = self.run_case(REST, "maxima.ratio='u_x/B_x'")
        self.assertEqual((run.history["ratio"], run.warnings.count("maxima.ratio: at t")), ([None] * 3, 1))
        self.assert_refused(REST, "integrals.wrong='log(x - 0.5)'", naming="integrals.wrong.*not finite")


class Continuation(AppTest):
    def test_the_vortex_ends_closer_to_the_reference_on_a_finer_mesh(self):
        def miss(run):
            return abs(run.final["kinetic_energy"] - 11.086475) + abs(run.final["magnetic_energy"] - 22.331823)
        coarse = self.run_case(VORTEX, "mesh.cells=[8, 8, 1]", "time.end=1", LOOSE, into="coarse")
        finer = (VORTEX, "mesh.cells=[12, 12, 1]", "discretization.degree=4", "initial.from=coarse", LOOSE)
        runs = [self.run_case(*finer, ranks=ranks) for ranks in (1, 2)]
        self.assert_close(runs[0].final["kinetic_energy"], runs[1].final["kinetic_energy"], 1e-4)
        before, after = map(float, re.search(r"the magnetic energy from (\S+) to (\S+)", runs[0].messages).groups())
        self.assert_close(before, coarse.final["magnetic_energy"], 1e-8)
        self.assert_close(after, runs[0].history["magnetic_energy"][0], 1e-8)
        coarse = self.run_case("coarse/case.toml", "--restart", "time.end=3", into="coarse")
        for run in runs:
            self.assertEqual((run.history["time"][0], run.summary["steps"], len(run.field_times())), (1, 160, 6))
            self.assertLess(miss(run), miss(coarse))
            self.assert_laws(run, 1e-12)

    def test_a_run_of_the_first_version_goes_on_and_is_not_needed_for_a_restart(self):
        shutil.copytree(DATA / "output-v1", "old")
        run = self.run_case("old/case.toml", "initial.from=old", SYMMETRIC, "discretization.degree=3",
                            "mesh.invariant='z'", "time.end=0.05", into="new")
        self.assertEqual(run.history["time"][0], 0.03)
        self.assert_close(run.history["magnetic_energy"][0], table("old/history.csv")["magnetic_energy"][-1], 1e-9)
        shutil.rmtree("old")
        run = self.run_case("new/case.toml", "--restart", "time.end=0.07", into="new")
        self.assertEqual([round(time, 9) for time in run.history["time"]], [0.03, 0.04, 0.05, 0.06, 0.07])

    def test_only_walls_that_have_changed_contradict_the_field(self):
        cylinder = CASES / "cylinder.toml"
        self.run_case(cylinder, "time.end=0.01", into="first")
        self.assertNotIn("warning", self.call("check", cylinder, "initial.from=first").stderr)
        changed = self.call("check", cylinder, "initial.from=first",
                            "boundary=[{sides='top', tangential_B=[0.3, 0, 0]}]")
        self.assertIn("the B of initial.from contradicts the given tangential_B on top (2),", changed.stderr)

    def test_what_cannot_be_continued_is_refused(self):
        self.run_case(SMALL, into="first")
        later = (SMALL, "initial.from=first", "time.end=0.1")
        self.assert_refused(*later, "--overwrite", into="first", naming="initial.from.*would replace")
        self.assert_refused(*later, "time.end=0.06", naming="time.end.*begins at t = 0.06")
        self.assert_refused(*later, "mesh.upper=[1, 1, 0.99]", naming="initial.from.*domains differ")
        self.assert_refused(*later, "initial.from=nowhere", naming="initial.from.*nowhere is not a directory")
        Path("first/checkpoint.nc").write_bytes(Path("first/checkpoint.nc").read_bytes()[:5000])
        self.assert_refused(*later, naming="initial.from.*checkpoint.nc", ranks=2)


class Random(AppTest):
    def start(self, *settings, **options):
        Path("box.toml").write_text("""
            mesh = {cells = [6, 6, 1], upper = ["2*pi", "2*pi", 1], periodic = ["x", "y"], invariant = "z"}
            discretization = {degree = 5, scheme = "symmetric"}
            physics = {reynolds = 100, magnetic_reynolds = 100, coupling = 1, hall = 0}
            time = {step = 0.001, end = 0.001}
            initial.random_u = {rms = 0.5, wavenumbers = [2, 2], helicity = 1}
            initial.random_B = {rms = 0.1, wavenumbers = [2, 2], helicity = 1}
            integrals = {helicity = "u_x*vorticity_x + u_y*vorticity_y + u_z*vorticity_z"}""")
        run = self.run_case("box.toml", *settings, **options)
        self.assertNotIn("divergence-free", run.warnings)
        return {name: values[0] for name, values in run.history.items()}

    def test_the_fields_have_their_size_and_band_on_any_ranks(self):
        one, two = self.start(), self.start(ranks=2)
        volume = 4 * math.pi**2
        self.assert_close(one["kinetic_energy"], 0.5**2 / 2 * volume, 1e-3)
        self.assert_close(one["magnetic_energy"], 0.1**2 / 2 * volume, 1e-3)
        self.assert_close(one["helicity"], 2 * 0.5**2 * volume, 1e-3)
        self.assertLess(abs(one["cross_helicity"]), 0.99 * 0.05 * volume)
        self.assert_close(one["cross_helicity"], two["cross_helicity"], 1e-9)
        self.assertNotAlmostEqual(one["cross_helicity"], self.start("initial.random_u.seed=1")["cross_helicity"], 3)

    def test_they_are_added_to_the_given_fields(self):
        for guide in ("initial.B=[0, 1, 0]", "initial.A=[0, 0, '-x']"):
            self.assert_close(self.start(guide)["magnetic_energy"], (1 + 0.1**2) / 2 * 4 * math.pi**2, 1e-4)
        too_fine = self.call("check", "box.toml", "initial.random_u.wavenumbers=[1, 16]")
        self.assertIn("random_u.wavenumbers: the mesh holds wavenumbers up to about 15,", too_fine.stderr)
        self.assert_refused("box.toml", "initial.random_u.wavenumbers=[0.1, 0.2]", naming="random_u.wavenumbers")


if __name__ == "__main__":
    unittest.main()
