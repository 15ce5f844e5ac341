"""The C++ in the README and the docs compiles. The arguments are a compiler that reads standard input."""
import subprocess
import sys
import unittest
from pathlib import Path

from manual import source_of

ROOT = Path(__file__).resolve().parents[2]


class Manual(unittest.TestCase):
    def test_every_page_compiles(self):
        sources = {page.name: source_of(page) for page in [*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")]}
        self.assertTrue(sources["tutorial.md"] and sources["api.md"])
        for name, source in sources.items():
            with self.subTest(page=name):
                done = subprocess.run(sys.argv[1:], input=source, encoding="utf-8", stderr=subprocess.PIPE)
                self.assertEqual(done.returncode, 0, done.stderr)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
