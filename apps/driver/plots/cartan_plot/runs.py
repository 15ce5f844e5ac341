"""An output directory of an app, with its tables and its case."""
import csv
import importlib
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Table = dict[str, Array]
AXES = "xyz"


class InputError(Exception):
    """A bad argument or file, which ends the program with status 2."""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Blames the file for what goes wrong with its contents."""
    if not path.is_file():
        raise InputError(f"{path.parent} holds no {path.name}")
    try:
        yield
    except (OSError, LookupError, ValueError, TypeError, RuntimeError, csv.Error) as error:
        raise InputError(f"{path} is damaged, or no run wrote it ({error})") from error


def read_table(path: Path) -> Table:
    """The columns, with NaN for an empty value, and without a last line that a job has not finished."""
    with reading(path):
        finished = path.read_bytes().rpartition(b"\n")[0].decode("utf-8")
        rows = [row for row in csv.reader(io.StringIO(finished, newline="")) if row]
        if len(rows) < 2:
            raise InputError(f"{path} has no steps yet")
        names = rows[0]
        if "time" not in names:
            raise ValueError("it has no column of times")
        values = np.full((len(rows) - 1, len(names)), np.nan)
        for index, row in enumerate(rows[1:]):
            if len(row) != len(names):
                raise ValueError(f"row {index + 1} has {len(row)} values for {len(names)} columns")
            values[index] = [float(cell or "nan") for cell in row]
        return dict(zip(names, values.T))


def write_table(path: Path, table: Table) -> None:
    rows = [",".join("" if np.isnan(value) else repr(float(value)) for value in row) for row in zip(*table.values())]
    path.write_text("\n".join([",".join(table), *rows, ""]))


@dataclass
class Run:
    directory: Path
    label: str

    def has(self, name: str) -> bool:
        return (self.directory / name).is_file()

    @cached_property
    def history(self) -> Table:
        return read_table(self.directory / "history.csv")

    @cached_property
    def probes(self) -> Table:
        return read_table(self.directory / "probes.csv") if self.has("probes.csv") else {}

    @cached_property
    def case(self) -> dict[str, Any]:
        """Empty if the directory has none."""
        if not self.has("case.toml"):
            return {}
        try:
            toml = importlib.import_module("tomllib" if sys.version_info >= (3, 11) else "tomli")
        except ImportError as missing:
            raise OSError("before Python 3.11, reading case.toml needs the package tomli; install it") from missing
        with reading(self.directory / "case.toml"):
            return toml.loads((self.directory / "case.toml").read_text(encoding="utf-8"))

    def axes(self, key: str) -> list[int]:
        """Those that a list in [mesh] names."""
        return [axis for axis, name in enumerate(AXES) if name in self.case.get("mesh", {}).get(key, [])]

    def depth(self) -> tuple[float, float]:
        """The range of z, which a planar fields.e does not hold."""
        mesh = self.case.get("mesh", {})
        if "file" in mesh or "upper" not in mesh:
            return 0, 1
        return mesh.get("scale", 1) * mesh["lower"][2], mesh.get("scale", 1) * mesh["upper"][2]
