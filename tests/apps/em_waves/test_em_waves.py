"""The second app: its cases against their exact solutions, and its tutorial from an empty folder."""
import json
import math
import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
sys.path.insert(0, str(ROOT / "tests" / "apps"))
from driver import AppTest, Run, table  # noqa: E402

SOURCE = ROOT / "apps" / "em_waves"


class Cases(AppTest):
    app = os.environ["EM_WAVES"]

    def test_the_cavity_converges_at_full_order_and_keeps_its_energy_without_a_conductor(self):
        cavity = SOURCE / "cases" / "cavity.toml"
        self.call("converge", cavity, "discretization.degree=2", "time={method='dirk', end=0.1}", "--vary=space",
                  "--output=study")
        study = table("study/convergence.csv")
        self.assertAlmostEqual(study["order_B"][-1], 2, delta=0.05)
        self.assertAlmostEqual(study["order_E"][-1], 3, delta=0.05)  # Across the plane it has one more degree.
        history = self.run_case(cavity, "physics.conductivity=0", "mesh.distortion=0.1", "time.step=0.1").history
        self.assert_close(history["energy"][-1], history["energy"][0], 1e-11)
        self.assertLess(max(history["div_B"]), 1e-12)

    def test_glass_reflects_four_percent_and_a_restart_repeats_the_adaptive_steps(self):
        glass = (SOURCE / "cases" / "glass.toml", "output={exact_restart=true, checkpoint_every=20}", "time.end=2.75",
                 "integrals.back='x < 0 ? (E_y^2 + B_z^2)/2 : 0'")
        whole = self.run_case(*glass, "source.current=[0, 't < 9 ? 0 : 1', 0]")
        self.assert_close(whole.final["back"] / whole.history["energy"][0], 0.04, 1e-3)
        self.assertLess(max(whole.errors.values()), 1e-4)
        # A current that is not finite for a while stops the run there.
        self.call("run", *glass, "source.current=[0, 'abs(t - 1.5) > 0.1 ? 0 : log(-t)', 0]", "--output=cut", status=2)
        cut = self.run_case(*glass, "source.current=[0, 't < 9 ? 0 : 1', 0]", "--restart", into="cut")
        self.assertIn("Restarting from", cut.messages)
        self.assertEqual([cut.history[name] for name in ("time", "energy")],
                         [whole.history[name] for name in ("time", "energy")])

    def test_the_skin_effect_restarts_with_its_earlier_values_and_goes_on_in_another_run(self):
        skin = SOURCE / "cases" / "skin.toml"
        whole = self.run_case(skin)
        self.assertLess(whole.errors["B"], 5e-4 * math.sqrt(2 * whole.final["energy"]))
        half = self.run_case(skin, "time.end=pi").directory
        finer = self.run_case(skin, f"initial.from={half}", "discretization.degree=6")
        self.assert_close(finer.final["energy"], whole.final["energy"], 1e-4)
        self.assert_refused(skin, "time.method=dirk", "--restart", into=half, naming="time.method = bdf2")
        run = self.run_case(skin, "--restart", into=half, ranks=3)
        self.assert_close(run.final["energy"], whole.final["energy"], 1e-9)
        self.assert_refused(skin, "time={method='midpoint', adaptive=true}", naming="time.adaptive: .*no estimate")


class Tutorial(AppTest):
    def test_its_code_and_its_commands_work_against_the_installed_package(self):
        page = (ROOT / "docs" / "tutorial-app.md").read_text(encoding="utf-8")

        def blocks(language):
            return "\n".join(re.findall(rf"(?ms)^```{language}\n(.*?)^```", page))
        self.assertEqual(blocks("cpp"), (SOURCE / "main.cpp").read_text())
        self.assertLess(blocks("cpp").count("\n"), 200)
        prefix = Path("installed").absolute()
        subprocess.run([os.environ["CMAKE"], "--install", os.environ["BUILD"], "--prefix", prefix], check=True,
                       stdout=subprocess.DEVNULL)
        os.mkdir("empty")
        os.chdir("empty")
        for name, language in (("main.cpp", "cpp"), ("CMakeLists.txt", "cmake"), ("cavity.toml", "toml")):
            Path(name).write_text(blocks(language))
        environment = {**os.environ, "CMAKE_PREFIX_PATH": str(prefix), "PATH": f"{prefix}/bin:{os.environ['PATH']}"}
        done = subprocess.run(["sh", "-e", "-c", blocks("sh")], env=environment, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

        self.assertRegex(done.stdout, "physics.permittivity +1 +eps")
        error = float(re.search(r'"E": (.*),', done.stdout)[1])
        self.assertIn(f"The L2 error of E is {error:.2g}.", page)
        run, better = Run("out", ""), Run("better", "")
        self.assertEqual(run.history["step"], list(range(201)))
        w = math.sqrt(2 * math.pi**2 - 0.01)
        for t, value in zip(run.probes["time"], run.probes["E_z_0"]):
            self.assertAlmostEqual(value, math.exp(-t / 10) * (math.cos(w * t) - math.sin(w * t) / (10 * w)), 2)
        self.assertLess(better.errors["E"], error / 10)
        orders = json.loads(Path("study/convergence.json").read_text())["levels"][-1]["orders"]
        self.assertAlmostEqual(orders["E"], 3, delta=0.2)
        for name in ("out/slice.png", "out/columns.png", "better.nc"):
            self.assertTrue(Path(name).is_file(), name)
        plotted = subprocess.check_output(["cartan-plot", "better"], env=environment, text=True)
        self.assertEqual(plotted.split(), ["better/history.png", "better/slice.png"])


if __name__ == "__main__":
    unittest.main()
