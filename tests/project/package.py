"""Other projects can use Cartan, installed or fetched."""
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CMAKE = os.environ["CMAKE"]


class Package(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.build = self.folder / "build"

    def call(self, *command):
        done = subprocess.run(command, cwd=self.folder, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def configure(self, *options):
        self.call(CMAKE, "-S", ROOT / "tests/project/consumer", "-B", self.build, *options)

    def test_an_installation_works_after_it_is_moved(self):
        self.call(CMAKE, "--install", os.environ["BUILD"], "--prefix", "first")
        prefix = (self.folder / "first").rename(self.folder / "moved here")
        for path in prefix.rglob("*.cmake"):
            self.assertNotIn(f"{ROOT}/", path.read_text(), path)

        self.configure(f"-DCMAKE_PREFIX_PATH={prefix}")
        self.call(CMAKE, "--build", self.build)
        self.assertEqual(self.call(self.build / "consumer"), "12 edges, 0.25\n")
        load = f"import ctypes; raise SystemExit(ctypes.CDLL('{self.build}/libmodule.so').main(0, None))"
        if "LSAN_OPTIONS" not in os.environ:  # Python cannot load a library that has the sanitizers.
            self.assertEqual(self.call(sys.executable, "-c", load), "12 edges, 0.25\n")
        self.call(prefix / "bin/hall-mhd", "check", prefix / "share/cartan/cases/cylinder.toml")
        self.assertTrue(os.access(prefix / "bin/hall-mhd-plot", os.X_OK))

    def test_a_parent_project_gets_the_libraries_and_no_flags(self):
        self.configure("-DCARTAN_URL=unused", f"-DFETCHCONTENT_SOURCE_DIR_CARTAN={ROOT}",
                       "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
        entries = json.loads((self.build / "compile_commands.json").read_text())
        commands = {Path(entry["file"]).relative_to(ROOT): entry["command"] for entry in entries}
        own = commands.pop(Path("tests/project/consumer/main.cpp"))
        self.assertNotRegex(own, r" -(W|O\d|march)")
        self.assertEqual({path.parts[0] for path in commands}, {"mesh", "forms", "operators", "timeint", "physics"})
        self.assertIn("CMAKE_BUILD_TYPE:STRING=\n", (self.build / "CMakeCache.txt").read_text())


if __name__ == "__main__":
    unittest.main()
