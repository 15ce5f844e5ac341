"""Small inputs that once gave a wrong answer, a refusal or wrong advice, each with its right result."""
import fcntl
import os
import json
import math
import subprocess
import unittest
from pathlib import Path

from driver import APP, CASES, CORNERS, DATA, PAPER, SYMMETRIC, AppTest, annulus, bricks, write_mesh

SCHEMES = (PAPER, SYMMETRIC)
LINE = "mesh.invariant=['x', 'y']"
SLAB = "mesh.invariant=['z']"


def fault(name):
    return DATA / "faults" / f"{name}.toml"


class Stability(AppTest):
    def test_a_wave_on_a_flow(self):
        run = self.run_case(fault("wave-on-flow"), SYMMETRIC)
        self.assertLess(run.errors["u"], 2.2e-4)
        self.assertEqual(run.warnings, "")

    def test_the_wave_lasts(self):
        for settings in ([], ["physics.hall=1", "discretization.degree=4"]):
            run = self.run_case(fault("wave-on-flow"), SYMMETRIC, LINE, "time.end=20", *settings)
            self.assertLess(run.errors["u"], 1e-3)
            self.assertEqual(run.warnings, "")

    def test_the_papers_scheme_advises_the_midpoint_one_and_no_finer_mesh(self):
        self.assertRegex(self.call("check", fault("wave-on-flow")).stderr, "cell magnetic Reynolds.*midpoint")
        run = self.run_case(fault("wave-on-flow"), LINE)
        self.assertRegex(run.warnings, "dual_gap.*midpoint")
        self.assertNotIn("finer mesh", run.warnings)
        resistive = self.call("check", fault("wave-on-flow"), "physics.magnetic_reynolds=5")
        self.assertNotIn("warning", resistive.stderr)

    def test_an_alfven_wave_converges(self):
        coarse, fine = (self.run_case(fault("alfven-wave"), SYMMETRIC, LINE, f"mesh.cells=[1, 1, {n}]")
                        for n in (16, 32))
        self.assertLess(coarse.errors["H"], 1.2e-4)
        self.assertGreater(math.log2(coarse.errors["H"] / fine.errors["H"]), 1.9)

    def test_a_step_past_the_advective_limit_is_warned_of(self):
        checked = self.call("check", fault("advective-step"))
        self.assertRegex(checked.stdout, r"(?m)^Courant number +1\.\d")
        self.assertRegex(checked.stderr, "warning: the Courant number.*time.adaptive")
        run = self.run_case(fault("advective-step"), SLAB)
        self.assertEqual(run.warnings.count("the Courant number is"), 1)
        self.assertGreater(run.history["courant"][0], 1)

    def test_an_adaptive_run_is_right_from_any_step(self):
        for scheme, step in ((PAPER, 0.05), (PAPER, 100), (SYMMETRIC, 1)):
            run = self.run_case(fault("advective-step"), SLAB, scheme, "time.adaptive=true", f"time.step={step}")
            self.assertLess(run.errors["u"], 5e-3)
            self.assertEqual((run.final["time"], run.warnings), (6, ""))
            self.assertLess(max(run.history["courant"]), 1)
            self.assertLess(len(set(run.history["time_step"])), 5)

    def test_a_stiff_start_is_warned_of_and_can_be_damped(self):
        for scheme in SCHEMES:
            for case, column, value in (("low-rm", "B_x_0", 0), ("couette", "vorticity_z_0", -1)):
                with self.subTest(scheme=scheme, case=case):
                    self.assertIn("time.damped_steps", self.run_case(fault(case), scheme).warnings)
                    run = self.run_case(fault(case), scheme, "time.damped_steps=4")
                    self.assertAlmostEqual(run.probes[column][-1], value, delta=1e-4)
                    self.assertNotIn("damped_steps", run.warnings)
                    self.assert_laws(run)

    def test_a_weak_seed_is_as_accurate_as_a_strong_one(self):
        for scheme in SCHEMES:
            for seed, *settings in ((1e-3,), (1e-12,), (1e-15, "physics.coupling=1"), (1e-15, "solver.method=direct")):
                with self.subTest(scheme=scheme, seed=seed, settings=settings):
                    run = self.run_case(fault("weak-seed"), scheme, f"define.seed={seed}", *settings)
                    self.assertLess(run.errors["B"] / seed, 2e-3)


class Walls(AppTest):
    def test_an_inviscid_wall_ignores_the_tangential_velocity(self):
        self.assertLess(self.run_case(fault("inviscid-wall"), SLAB).errors["u"], 1.2e-3)
        coarse, fine = (self.run_case(fault("inviscid-wall"), SYMMETRIC, SLAB, f"mesh.cells=[{n}, {n}, 1]")
                        for n in (4, 8))
        self.assertLess(coarse.errors["u"], 2e-3)
        self.assertGreater(math.log2(coarse.errors["u"] / fine.errors["u"]), 2.8)

    def test_poiseuille_flow_leaves_through_a_static_pressure(self):
        for scheme in SCHEMES:
            with self.subTest(scheme=scheme):
                run = self.run_case(fault("outlet"), scheme, SLAB)
                self.assertLess(run.errors["u"], 1e-6)
                self.assertAlmostEqual(run.probes["u_x_0"][-1], 1, delta=1e-6)
                self.assert_laws(run)

    def test_balanced_fluxes_run_and_others_do_not(self):
        def flow(inlet, outlet):
            return (f"boundary=[{{sides=[1, 3, 4], velocity=['{inlet}', 0, 0]}}, "
                    f"{{sides=[2], velocity=['{outlet}', 0, 0]}}]")
        self.assert_laws(self.run_case(fault("balanced-flux")))
        self.run_case(fault("balanced-flux"), flow("(1 - y^2)*sin(100*pi*t)", "2/3*cos(100*pi*t - pi/2)"))
        self.assert_refused(fault("balanced-flux"), flow("abs(y) < 0.3 ? 1 : 0", 0.4), naming="flux")

    def test_a_mesh_without_side_sets_takes_walls(self):
        write_mesh("bare.e", {1: bricks(*[(0, 0.5, 1)] * 3)})
        flow = "initial.u=['sin(pi*x)*cos(pi*y)', '-cos(pi*x)*sin(pi*y)', 0]"
        bare = self.run_case(fault("no-side-sets"), "mesh.file=bare.e", flow)
        self.assertRegex(bare.messages, "rest +24 +normal_velocity = 0")
        box = self.run_case(fault("saved-case"), flow, "initial.B=[0, 0, 1]",
                            "boundary=[{sides=[1, 2, 3, 4, 5, 6], velocity=0, tangential_E=0}]")
        self.assert_close(bare.final["kinetic_energy"], box.final["kinetic_energy"], 1e-9)

    def test_the_sides_that_contradict_a_uniform_field_are_named(self):
        case = fault("uniform-field")
        for messages in (self.call("check", case).stderr, self.run_case(case).warnings):
            self.assertIn("initial.B contradicts the default tangential_B = 0 on "
                          "xmin (1), xmax (2), ymin (3), ymax (4), so", messages)
            self.assertNotIn("under-resolved", messages)
        for condition in ("tangential_B=[0, 0, 1]", "tangential_E=0"):
            checked = self.call("check", case, f"boundary=[{{sides='rest', velocity=0, {condition}}}]")
            self.assertEqual(checked.stderr, "")

    def test_a_probe_on_the_true_wall_is_moved_to_the_mesh(self):
        mesh = f"mesh.file='{CASES}/meshes/cylinder.e'"
        run = self.run_case(fault("wall-probe"), mesh, "initial.u=['-y', 'x', 0]")
        self.assertRegex(run.messages, "note: .*moved")
        self.assertAlmostEqual(run.probes["u_y_0"][0], 0.8, delta=0.02)
        self.assert_refused(fault("wall-probe"), mesh, "output.probes=[[0.9, 0.6, 0]]", naming="output.probes")

    def test_so_is_one_beside_a_refined_mesh(self):
        for nodes, misses_by in ((4, 2 * (1 - math.cos(math.pi / 12))), (9, 1e-3)):
            write_mesh("annulus.e", {1: [cell[:nodes] for cell in annulus(1, 12)]})
            case = (fault("wall-probe"), "mesh.file=annulus.e", "mesh.refine=2", "initial.u=['-y', 'x', 0]")
            run = self.run_case(*case, "output.probes=[[1.2, 1.6, 0]]")
            self.assertEqual(run.messages.count("moved"), 1)
            self.assertAlmostEqual(run.probes["u_y_0"][0], 1.2, delta=misses_by)
            self.assert_refused(*case, "output.probes=[[1.4, 1.6, 0]]", naming="output.probes.*outside")


class Fields(AppTest):
    def test_a_jump_on_a_face_takes_the_mean(self):
        run = self.run_case(fault("jump-on-face"))
        self.assertLess(run.errors["H"], 2.6e-3)
        self.assertNotIn("moving to", run.messages)  # The fluid rests, and its round-off is nothing to solve for.

    def test_a_huge_or_tiny_domain_gives_the_same_run(self):
        for scheme in SCHEMES:
            unit = self.run_case(fault("huge-domain"), scheme, "define.L=1")
            for size in (3e16, 1e-15):
                with self.subTest(scheme=scheme, size=size):
                    run = self.run_case(fault("huge-domain"), scheme, f"define.L={size}")
                    for column in ("kinetic_energy", "magnetic_energy"):
                        self.assert_close(run.final[column] / size**3, unit.final[column], 1e-9)

    def test_a_study_gives_the_same_run_in_any_units(self):
        def study(**units):
            case = (DATA / "units.toml", *(f"define.{name}={size}" for name, size in units.items()))
            first = self.run_case(*case).directory
            return self.run_case(*case, f"initial.from={first}", "mesh.cells=[4, 5, 1]", "mesh.distortion=0.05",
                                 "time.end='0.1*L/V'").final
        plain = study()
        for final in (study(L=3e16, V=1e5, b=1e-9), study(L=1e-15, V=1e8, b=1e11)):
            for column in ("flow", "current", "courant", "dual_gap"):
                self.assert_close(final[column], plain[column], 1e-9)

    def test_a_fluid_rests_under_gravity(self):
        for scheme in SCHEMES:
            run = self.run_case(fault("saved-case"), scheme, "source.force=[0, 0, -9.81]",
                                "boundary={sides='rest', velocity=0}")
            self.assertLess(run.final["kinetic_energy"], 1e-24)
            self.assertNotRegex(run.messages, "warning|moving to")
            self.assert_laws(run)


class Files(AppTest):
    def test_a_saved_case_runs_as_the_original_would(self):
        self.run_case(fault("saved-case"), into="first")
        self.assertIn("at degree 3", self.run_case("first/case.toml", "discretization.degree=3").messages)

        self.run_case(fault("huge-domain"), "define.L=1", "mesh.distortion=0.05", "mesh.cells=[2, 2, 2]", into="second")
        changes = ("define.L=2", "discretization.degree=3", "time.end=0.12")
        self.run_case("second/case.toml", *changes, into="saved")
        self.run_case(fault("huge-domain"), "mesh.distortion=0.05", "mesh.cells=[2, 2, 2]", *changes, into="original")
        self.assertEqual(Path("saved/case.toml").read_text(), Path("original/case.toml").read_text())

    def test_faces_that_do_not_conform_are_refused(self):
        cubes = [cube for cube in bricks(*[range(4)] * 3) if cube[0] != [1, 1, 1]]
        write_mesh("hanging.e", {1: cubes + bricks(*[(1, 1.5, 2)] * 3)})
        self.assert_refused(fault("hanging-nodes"), "mesh.file=hanging.e", naming=r"hanging.e.*elements? \d+")

    def test_the_node_order_of_meshio_is_read(self):
        edges = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
        diagonals = [(0, 7), (1, 6), (0, 5), (3, 6), (0, 2), (4, 6), (0, 6)]
        nodes = CORNERS + [[(p + q) / 2 for p, q in zip(CORNERS[a], CORNERS[b])] for a, b in edges + diagonals]
        for count in (20, 27):
            write_mesh("cube.e", {1: [nodes[:count]]}, title="Created by meshio v5.3.4")
            self.assert_close(json.loads(self.call("mesh", "cube.e", "--json").stdout)["volume"], 1, 1e-12)

    def test_a_locked_mesh_is_not_called_damaged(self):
        write_mesh("locked.e", {1: bricks(*[(0, 1)] * 3)}, file_format="NETCDF4")
        with open("locked.e", "rb") as held:
            fcntl.flock(held, fcntl.LOCK_EX)
            done = subprocess.run([APP, "mesh", "locked.e"], capture_output=True, text=True)
        self.assertNotIn("damaged", done.stderr)
        self.assertTrue(done.returncode == 0 or "is locked" in done.stderr, done.stderr)

    def test_a_lone_run_shares_no_temporary_folder_with_others(self):
        temporary = Path("temporary").absolute()
        temporary.mkdir()
        shared = temporary / f"ompi.{os.uname().nodename.split('.')[0]}.{os.getuid()}"
        shared.touch()
        self.run_case(fault("saved-case"), environment={"TMPDIR": str(temporary)})
        self.assertEqual(list(temporary.iterdir()), [shared])

    def test_a_restart_appends_whatever_format_exodus_is_told_to_write(self):
        netcdf4 = {"EXODUS_NETCDF4": "1"}
        self.run_case(fault("saved-case"), "output.fields_every=1", into="out", environment=netcdf4)
        run = self.run_case("out/case.toml", "--restart", "time.end=0.04", into="out", environment=netcdf4)
        self.assertEqual((run.warnings, len(run.field_times())), ("", 5))


class StiffSteps(AppTest):
    def test_the_energy_law_holds_where_diffusion_swells_the_right_hand_side(self):
        no_slip = 'boundary=[{sides=[1, 2, 3, 4, 5, 6], velocity=[0, 0, 0]}]'
        for settings in (("mesh.cells=[5, 5, 5]", "discretization.degree=1", "mesh.distortion=0", "physics.hall=0",
                          no_slip),
                         ("mesh.cells=[3, 3, 3]", "discretization.degree=2", "mesh.distortion=0.25", "physics.hall=1",
                          "boundary=[]")):
            run = self.run_case(CASES / "swirl.toml", *settings, "physics.reynolds=1", "physics.magnetic_reynolds=1",
                                "time.step=0.1", "time.end=0.4")
            self.assertLess(max(run.history["energy_residual"][1:]), 5e-13)


class Speed(AppTest):
    def test_boundary_layer_cells_take_few_more_iterations_than_cubes(self):
        def iterations(stretch):
            box = f"cells = [4, 12, 12]\nlower = [-1, -1, -1]\nstretch = ['s', '{stretch}', '{stretch}']"
            Path("duct.toml").write_text(fault("thin-cells").read_text().replace('file = "graded.e"', box))
            return self.run_case("duct.toml", "output.fields_every=0").final["iterations"]
        self.assertLessEqual(iterations("tanh(4.8*(2*s - 1))"), 3 * iterations("s"))


if __name__ == "__main__":
    unittest.main()
