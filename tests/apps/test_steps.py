"""Changing steps, restarts with them, the columns that go with them, and the results of the first version."""
import math
import re
import shutil
import unittest
from pathlib import Path

from driver import CASES, DATA, LOOSE, PAPER, SYMMETRIC, AppTest, table

SMALL = DATA / "small.toml"
VORTEX = CASES / "vortex.toml"
COARSE = "mesh.cells=[4, 4, 1]"
# A uniform force speeds the flow up tenfold, so the step has to shrink.
SPEEDING = (VORTEX, COARSE, "source.force=[10, 0, 0]", "time.adaptive=true", "time.step=1", "time.end=1")
NEW_COLUMNS = ["time_step", "courant", "magnetic_helicity", "hybrid_helicity", "dual_kinetic_energy"]


def physical(history):
    return {name: values for name, values in history.items() if name not in ("iterations", "seconds")}


class Columns(AppTest):
    def test_a_value_is_empty_where_it_is_not_defined(self):
        run = self.run_case(SMALL)
        self.assertEqual(list(run.history)[16:], NEW_COLUMNS)
        self.assertEqual(run.history["time_step"], [0.01] * 7)
        for column in NEW_COLUMNS[2:]:
            self.assertEqual(run.history[column], [None] * 7)
            self.assertIsNone(run.final[column])

    def test_the_helical_case_keeps_its_helicities_without_diffusion(self):
        ideal = ("mesh.cells=[3, 3, 3]", "physics.reynolds=inf", "physics.magnetic_reynolds=inf", "time.end=0.1")
        history = self.run_case(CASES / "helical.toml", *ideal).history
        for column in ("total_energy", "magnetic_helicity", "hybrid_helicity"):
            self.assert_close(history[column][-1], history[column][1], 1e-11)
        self.assert_close(history["dual_kinetic_energy"][0], history["kinetic_energy"][0], 0.05)

    def test_the_vortex_has_the_energies_of_a_spectral_code(self):
        run = self.run_case(VORTEX, LOOSE, "output.fields_every=0")
        for step, kinetic, magnetic in ((80, 16.865127, 21.982323), (160, 9.954801, 26.642057),
                                        (240, 11.086475, 22.331823)):
            self.assert_close(run.history["kinetic_energy"][step], kinetic, 0.02)
            self.assert_close(run.history["magnetic_energy"][step], magnetic, 0.02)
        self.assert_laws(run)


class Gap(AppTest):
    def test_a_gap_that_closes_can_be_warned_of_again(self):
        # The wall shakes once at the start, and again from t = 2 on.
        wall = "boundary=[{sides='rest', velocity=['y*(t < pi/15 || t > 2 ? cos(30*t) : 1)', 0, 0]}]"
        run = self.run_case(DATA / "faults" / "couette.toml", SYMMETRIC, "mesh.invariant=['x', 'z']",
                            "physics.reynolds=100", "time.step=0.01", "time.end=2.5", wall)
        events = re.findall(r"dual_gap is (back)?.*? t = ([\d.]+)", run.messages)
        self.assertEqual([(back, float(time) > 2) for back, time in events], [("", False), ("back", False), ("", True)])


class Adaptive(AppTest):
    def test_the_steps_follow_the_flow_and_the_fields_follow_the_time(self):
        run = self.run_case(*SPEEDING)
        times, steps = run.history["time"], run.history["time_step"]
        self.assertEqual(times[-1], 1)
        for before, time, step in zip(times, times[1:], steps[1:]):
            self.assertAlmostEqual(time - before, step, delta=1e-12)
        self.assertLess(steps[-1], steps[0] / 2)
        # The number is that of the step's end, and the first steps raise the speed by half.
        self.assertLess(max(run.history["courant"][len(times) // 2:]), 1)
        self.assertEqual(run.summary["steps"], len(times) - 1)
        self.assertEqual(run.field_times(), [next(t for t in times if t > k / 5 - 1e-9) for k in range(6)])
        self.assert_laws(run)

    def test_an_interval_of_time_can_be_given(self):
        run = self.run_case(SMALL, "output.fields_interval=0.025")
        self.assertEqual([round(t, 9) for t in run.field_times()], [0, 0.03, 0.05, 0.06])

    def test_a_restart_takes_the_steps_of_an_unbroken_run(self):
        for scheme in (PAPER, SYMMETRIC):
            case = (*SPEEDING, scheme, "time.damped_steps=2", "output.checkpoint_every=3", "output.exact_restart=true")
            whole = self.run_case(*case, "source.force=['t < 2 ? 10 : 0', 0, 0]")
            # A force that is not finite for a while stops the run there.
            self.call("run", *case, "--output=cut", "--overwrite",
                      "source.force=['abs(t - 0.75) > 0.1 ? 10 : log(-t)', 0, 0]", status=2)
            run = self.run_case(*case, "source.force=['t < 2 ? 10 : 0', 0, 0]", "--restart", into="cut")
            self.assertIn("Restarting from", run.messages)
            self.assertEqual(physical(run.history), physical(whole.history))

    def test_converge_halves_the_steps_that_were_chosen(self):
        self.call("converge", *SPEEDING, "physics.reynolds=10", "physics.magnetic_reynolds=10", "--vary=time",
                  "--levels=4", "--output=out")
        study = table("out/convergence.csv")
        self.assertEqual([dt / study["dt"][0] for dt in study["dt"]], [1, 0.5, 0.25, 0.125])
        for field in "uBH":
            self.assertAlmostEqual(study["order_" + field][-1], 2, delta=0.15)


class Restart(AppTest):
    def test_another_step_keeps_the_order(self):
        def error(scheme, first, second):
            wave = (CASES / "whistler.toml", scheme, "discretization.degree=6", "mesh.cells=[1, 1, 4]")
            directory = self.run_case(*wave, f"time.step={first}", "time.end=0.2").directory
            run = self.run_case(*wave, f"time.step={second}", "time.end=0.4", "--restart", into=directory)
            self.assertIn(f"time.step was {first}", run.messages)
            self.assertAlmostEqual(run.final["time"], 0.4, delta=1e-12)
            self.assertEqual(run.final["time_step"], second)
            self.assert_laws(run)
            return run.errors
        for scheme in (PAPER, SYMMETRIC):
            coarse, fine = error(scheme, 0.05, 0.1), error(scheme, 0.025, 0.05)
            for field in "uBH":
                self.assertGreater(math.log2(coarse[field] / fine[field]), 1.8, (scheme, field))

    def test_an_exact_restart_gives_the_same_bits(self):
        for scheme in (PAPER, SYMMETRIC):
            for step, *case in ((0.01, SMALL), (0.1, CASES / "gem.toml", "mesh.cells=[4, 6, 1]")):
                case += [scheme, f"time.step={step}", "output.exact_restart=true", "output.checkpoint_every=3"]
                whole = self.run_case(*case, f"time.end={6 * step}", "--verbose")
                cut = self.run_case(*case, f"time.end={3 * step}")
                run = self.run_case(*case, f"time.end={6 * step}", "--restart", into=cut.directory)
                self.assertEqual(physical(run.history), physical(whole.history))
            self.assertIn("static condensation", whole.messages)

    def test_the_end_is_judged_from_the_checkpoint(self):
        self.run_case(SMALL, "time.end=0.03", into="out")
        run = self.run_case(SMALL, "time.step=0.02", "time.end=0.07", "--restart", into="out")
        self.assertEqual((run.summary["steps"], "multiple" in run.warnings), (5, False))
        run = self.run_case(SMALL, "time.step=0.02", "time.end=0.1", "--restart", into="out")
        self.assertIn("the run ends at step 7, t = 0.11", run.warnings)
        self.assertIn("Nothing to do", self.run_case("out/case.toml", "--restart", into="out").messages)
        self.assert_refused(SMALL, SYMMETRIC, "--restart", into="out", naming="discretization.scheme.*initial.from")

    def test_columns_may_come_and_go(self):
        self.run_case(SMALL, "time.end=0.01", "integrals={a=1, 'b,\"c'=2}", into="out")
        history = self.run_case(SMALL, "time.end=0.02", "integrals={d=3, a=4}", "--restart", into="out").history
        rounded = [(name, [value and round(value, 9) for value in history[name]]) for name in list(history)[21:]]
        self.assertEqual(rounded, [("d", [None, None, 3]), ("a", [1, 1, 4]), ('b,"c', [2, 2, None])])


class WallLimit(AppTest):
    def test_each_call_takes_a_step_and_together_they_give_the_unbroken_run(self):
        case = (SMALL, "time.end=0.02", "output.checkpoint_every=0")
        for step in (0, 1):
            stopped = self.call("run", *case, "time.wall_limit=1e-6", "--restart", "--output=out", status=1, ranks=2)
            self.assertIn(f"stopped by time.wall_limit, with a checkpoint at step {step} ", stopped.stderr)
        run = self.run_case("out/case.toml", "--restart", into="out")
        self.assert_close(run.final["total_energy"], self.run_case(*case).final["total_energy"], 1e-10)


class SecondVersion(AppTest):
    """output-v2 was written by the second version, in an adaptive run. Never write it again."""

    def test_its_directory_resumes_without_a_warning(self):
        shutil.copytree(DATA / "output-v2", "old")
        before = Path("old/history.csv").read_text()
        whole = self.run_case("old/case.toml", "time.end=0.1")
        run = self.run_case("old/case.toml", "time.end=0.1", "--restart", into="old", ranks=2)
        self.assertNotRegex(run.messages, " was |set aside")
        for line, old in zip(Path("old/history.csv").read_text().splitlines(), before.splitlines()):
            self.assertTrue(line.startswith(old), line)
        self.assertEqual(run.history["step"], whole.history["step"])
        for column in ("kinetic_energy", "magnetic_energy", "dual_gap"):
            self.assert_close(run.final[column], whole.final[column], 1e-9)


class FirstVersion(AppTest):
    """output-v1 was written by the first version. Never write it again: it stands for the files that users have."""

    def setUp(self):
        super().setUp()
        shutil.copytree(DATA / "output-v1", "old")

    def test_its_directory_resumes(self):
        before = Path("old/history.csv").read_text().splitlines()
        whole = self.run_case("old/case.toml", "time.end=0.06")
        run = self.run_case("old/case.toml", "time.end=0.06", "--restart", into="old", ranks=2)
        after = Path("old/history.csv").read_text().splitlines()
        self.assertEqual(after[1:5], [line + ",,,,," for line in before[1:]])
        self.assertEqual(run.field_times(), whole.field_times())
        self.assertEqual(sorted(path.name for path in Path("old").iterdir()),
                         sorted(p.name for p in whole.directory.iterdir()))
        for column, values in {**physical(whole.history), **whole.probes}.items():
            first = 4 if column in NEW_COLUMNS else 0
            for value, expected in zip({**run.history, **run.probes}[column][first:], values[first:]):
                self.assertAlmostEqual(value, expected, delta=1e-9, msg=column)

    def test_it_resumes_with_another_step(self):
        run = self.run_case("old/case.toml", "time.end=0.05", "time.step=0.005", "--restart", into="old")
        self.assertEqual(run.history["time_step"], [None] * 4 + [0.005] * 4)
        self.assert_close(run.final["kinetic_energy"], self.run_case("old/case.toml").final["kinetic_energy"], 1e-5)

    def test_its_case_takes_another_degree(self):
        self.assertIn("at degree 4", self.call("check", "old/case.toml", "discretization.degree=4").stdout)


class Reconnection(AppTest):
    def test_the_gem_case_follows_a_spectral_code_without_a_warning(self):
        run = self.run_case(CASES / "gem.toml", "output.fields_every=0")
        for step, energy, current in ((50, 0.160337, -3.229469), (100, 0.522199, -4.067078),
                                      (150, 1.020272, -4.614495), (200, 2.185701, -4.942719)):
            self.assert_close(run.history["kinetic_energy"][step], energy, 0.01)
            self.assert_close(run.probes["j_z_0"][step], current, 0.05)
        self.assert_laws(run, 1e-12)
        self.assertEqual(run.warnings, "")


if __name__ == "__main__":
    unittest.main()
