"""No library, folder of operators or app includes what its layer may not."""
import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LIBRARIES = ["mesh", "forms", "operators", "physics", "timeint"]
ABOVE_MESH = {"mesh", "forms", "operators", "physics"}

# Who may include what. Any other header with a suffix is refused; the C++ library's have none.
USERS = {
    r"cartan/(mesh|runtime)/.*": ABOVE_MESH,
    r"cartan/forms/.*": {"forms", "operators", "physics"},
    r"cartan/operators/.*": {"operators", "physics"},
    r"cartan/physics/.*": {"physics"},
    r"cartan/(runtime|mesh|forms|operators)/(?!.*detail/).*": {"timeint"},
    r"cartan/timeint/.*": {"timeint"},
    r"mpi\.h|Kokkos_.*": ABOVE_MESH,
    r"(unistd|fcntl|signal|spawn|link|dlfcn|sys/\w+|[a-z]+intrin)\.h": ABOVE_MESH,
}
# The same, for what no installed header may include.
PRIVATE_USERS = {
    r"(Teuchos|Tpetra|TpetraExt|Xpetra|Trilinos)_.*": {"mesh", "forms", "operators"},
    r"Zoltan2_.*": {"mesh"},
    r"exodusII\.h|netcdf\w*\.h": {"mesh", "forms"},
    r"(Belos|Anasazi).*|(Ifpack2|MueLu)_.*|(dmumps_c|metis)\.h": {"operators"},
}
# The one installed header that shows Trilinos. Users opt in, so no other includes it.
TPETRA_HEADER = "cartan/operators/tpetra.hpp"

# Inside operators a folder uses only those before it.
FOLDERS = ["language", "kernels", "linalg", "adapters", "preconditioners", "solve"]
# The folders of operators that may include a library.
FOLDERS_OF = {
    r"(Belos|Anasazi).*|(Ifpack2|MueLu|Xpetra)_.*|(dmumps_c|metis)\.h": {"adapters"},
    r"(Teuchos|Tpetra|TpetraExt|Trilinos)_.*": {"linalg", "adapters"},
    r"[a-z]+intrin\.h": {"kernels"},
    r"Kokkos_.*": set(FOLDERS[1:]),
    r"cartan/operators/(solve/(?!options).*|(algebra|hodge|transfer)\.hpp)": {"preconditioners", "solve"},
}


# Inside the driver too. Its installed headers are seen by all, and see none of these.
DRIVER_FOLDERS = ["text", "output", "expression", "case", "simulation", "commands"]


def owner_of(path):
    """The library or apps, and the folder in it."""
    return path.relative_to(ROOT).parts[:2] if ROOT in path.parents else ("", "")


def file_named(path, name):
    """What #include "name" finds: beside the file, or from the top of its library or program."""
    starts = [path.parent, ROOT / owner_of(path)[0], ROOT.joinpath(*owner_of(path))]
    return next((found for start in starts if (found := (start / name).resolve()).exists()), None)


def may_include_file(path, name):
    target = file_named(path, name)
    if target is None:  # The benchmarks time the parts of operators, and so see its private headers.
        return owner_of(path) == ("apps", "benchmarks") and (ROOT / "operators" / name).exists()
    (library, folder), (its_library, its_folder) = owner_of(path), owner_of(target)
    if library != its_library or (folder == "include" and its_folder != "include"):
        return False
    if "driver" in (folder, its_folder):
        inner, its_inner = (file.relative_to(ROOT).parts[2] for file in (path, target))
        return folder == its_folder and its_inner in DRIVER_FOLDERS[:["include", *DRIVER_FOLDERS].index(inner)]
    if library != "operators" or folder == "include":
        return True
    return its_folder in FOLDERS[:FOLDERS.index(folder) + 1]


def may_include_header(path, name):
    library, folder = owner_of(path)
    if library in ("physics", "apps") and re.fullmatch(rf"cartan/(?!{library}/).*\bdetail/.*", name):
        return False
    if (library, folder) == ("apps", "driver") and name.startswith("cartan/physics/"):
        return False
    if library == "apps" or "." not in name:
        return True
    if name == TPETRA_HEADER:
        return False
    if library == "operators" and folder != "include":
        if any(re.fullmatch(rule, name) and folder not in folders for rule, folders in FOLDERS_OF.items()):
            return False
    is_private = folder != "include" or path.as_posix().endswith(TPETRA_HEADER)
    rules = {**USERS, **PRIVATE_USERS} if is_private else USERS
    return any(re.fullmatch(rule, name) and library in rules[rule] for rule in rules)


def refused(path, text):
    includes = re.findall(r'^\s*#\s*include\s*([<"])([^>"]+)', text, re.MULTILINE)
    return [name for bracket, name in includes
            if not (may_include_file if bracket == '"' else may_include_header)(path, name)]


class Layers(unittest.TestCase):
    def test_the_libraries_and_apps_keep_to_their_layers(self):
        for library in [*LIBRARIES, "apps"]:
            paths = sorted((ROOT / library).rglob("*.[ch]pp"))
            self.assertTrue(paths)
            for path in paths:
                with self.subTest(path=str(path)):
                    self.assertEqual(refused(path, path.read_text(encoding="utf-8")), [])

    def test_operators_has_no_other_folders(self):
        found = {owner_of(path)[1] for path in (ROOT / "operators").rglob("*.[ch]pp")}
        self.assertEqual(found, {"include", *FOLDERS})

    def test_the_rules_refuse_what_they_should(self):
        for path, include in [
            ("mesh/src/a.cpp", "<cartan/forms/space.hpp>"),
            ("timeint/include/a.hpp", "<mpi.h>"),
            ("physics/src/a.cpp", "<fmt/core.h>"),
            ("physics/src/a.cpp", "<Tpetra_Map.hpp>"),
            ("forms/include/a.hpp", "<Tpetra_Map.hpp>"),
            ("forms/src/a.cpp", '"../../operators/linalg/rows.hpp"'),
            ("physics/src/a.cpp", "<cartan/forms/detail/basis.hpp>"),
            ("physics/include/a.hpp", "<cartan/operators/solve/detail/backends.hpp>"),
            ("apps/hall_mhd/a.cpp", "<cartan/mesh/detail/cells.hpp>"),
            ("apps/examples/a.cpp", '"../../operators/linalg/rows.hpp"'),
            ("apps/hall_mhd/a.cpp", '"../driver/case/case.hpp"'),
            ("apps/driver/case/a.cpp", "<cartan/physics/hall_mhd.hpp>"),
            ("apps/driver/output/a.cpp", '"simulation/simulation.hpp"'),
            ("apps/driver/include/a.hpp", '"text/text.hpp"'),
            ("apps/examples/a.cpp", '"linalg/rows.hpp"'),
            ("operators/language/a.cpp", '"kernels/simd.hpp"'),
            ("operators/linalg/a.cpp", '"../adapters/belos.hpp"'),
            ("operators/preconditioners/a.cpp", '"solve/policy.hpp"'),
            ("operators/kernels/a.cpp", "<cartan/operators/solve/solver.hpp>"),
            ("operators/preconditioners/a.cpp", "<MueLu_Hierarchy.hpp>"),
            ("operators/solve/a.cpp", "<Tpetra_Map.hpp>"),
            ("operators/include/a.hpp", '"linalg/rows.hpp"'),
            ("operators/include/a.hpp", "<cartan/operators/tpetra.hpp>"),
        ]:
            self.assertEqual(refused(ROOT / path, f"#include {include}"), [include[1:-1]])


if __name__ == "__main__":
    unittest.main()
