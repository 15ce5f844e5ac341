"""The command line of the plots."""
import argparse
import math
import sys
from pathlib import Path

from matplotlib.figure import Figure

from .channel import ChannelSpectrum, channel_figure, is_channel
from .columns import columns_figure
from .convergence import convergence_figure
from .fields import Fields
from .profiles import profiles_figure
from .runs import AXES, InputError, Run, Table, reading, write_table
from .slices import Slicer, View, slices_figure, write_animation
from .spectrum import Energy, Spectrum, spectrum_figure

SOURCES = ("history.csv", "convergence.json", "fields.e")
# An abbreviation that fits one of these means that one, whatever other options it fits.
FIRST_OPTIONS = ("--output", "--field", "--component", "--axis", "--position", "--time")


def spelled_out(argument: str) -> str:
    name, equals, value = argument.partition("=")
    return next((option + equals + value for option in FIRST_OPTIONS if len(name) > 2 and option.startswith(name)),
                argument)


def parse_arguments(pictures: type["Pictures"]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=pictures.program, description="Plots the results of a run. Without an "
                                     "option that names a picture, it draws what the directory has.")
    parser.add_argument("directories", type=Path, metavar="DIR", nargs="+",
                        help="the output of run or converge; several runs are compared")
    parser.add_argument("--label", action="append", metavar="TEXT", help="once for each run (its directory)")
    parser.add_argument("--output", type=Path, metavar="DIR",
                        help="where the pictures go (beside the results; for several runs, here)")
    parser.add_argument("--format", choices=("png", "pdf", "svg"), default="png", help="(png)")
    group = parser.add_argument_group("the pictures")
    group.add_argument("--column", action="append", metavar="NAME",
                       help="of history.csv or probes.csv, against time; may be repeated")
    group.add_argument("--log", action="store_true", help="the columns' absolute values, on a log scale")
    group.add_argument("--field-lines", action="store_true", help="the slice of a 2.5D run, with its field lines")
    pictures.add_options(group)
    group.add_argument("--spectrum", action="store_true", help="the energy spectra of a periodic box or a channel")
    group.add_argument("--profile", action="store_true", help="the field's averages over planes, along their normal")
    group.add_argument("--mean-from", type=float, metavar="TIME", help="the profile's average over time starts here")
    group.add_argument("--animate", action="store_true", help="the slice at every saved time, as a GIF")
    group.add_argument("--fps", type=float, default=10, help="the animation's frames per second (10)")
    group = parser.add_argument_group("the slice")
    group.add_argument("--field", metavar="NAME", help=f"({pictures.main_field or 'the first'})")
    group.add_argument("--component", choices=(*AXES, "magnitude"), help="(magnitude)")
    group.add_argument("--axis", choices=tuple(AXES), help="the plane's normal (the invariant or shortest axis)")
    group.add_argument("--position", type=float, help="the plane's coordinate on that axis (the middle)")
    group.add_argument("--time", type=float, default=math.inf, help="the nearest saved time is shown (the last)")

    options = parser.parse_intermixed_args([spelled_out(argument) for argument in sys.argv[1:]])
    if options.label and len(options.label) != len(options.directories):
        parser.error(f"give --label once for each of the {len(options.directories)} directories, or not at all")
    if not 0.1 <= options.fps <= 50:
        parser.error("--fps must be from 0.1 to 50")
    if math.isnan(options.time) or math.isnan(options.mean_from or 0):
        parser.error("--time and --mean-from must be numbers")
    return options


class Pictures:
    """Draws what the options ask for, and prints the name of each file that it writes. An app may derive its own."""

    program = "cartan-plot"
    main_field: str | None = None  # What a slice shows unless told otherwise, and whose lines it draws.
    last_column = "time_step"  # Of the app's own, for a directory that lacks its case.

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        labels = options.label or [str(directory) for directory in options.directories]
        self.runs = [Run(directory, label) for directory, label in zip(options.directories, labels)]
        self.output: Path = options.output or (self.runs[0].directory if len(self.runs) == 1 else Path())
        for run in self.runs:
            if not any(run.has(name) for name in SOURCES):
                raise InputError(f"{run.directory} holds none of {', '.join(SOURCES)}")

    @staticmethod
    def add_options(group: argparse._ArgumentGroup) -> None:
        """For an app's own pictures."""

    def draw_own_slices(self) -> bool:
        """Draws those that the options ask for, and says whether there were any."""
        return False

    def history_figure(self, run: Run) -> Figure:
        return columns_figure([run], [*self.compared_columns(), "time_step"], self.options.log)

    def compared_columns(self) -> list[str]:
        left_out = {"step", "time", "seconds", "time_step", *self.users_columns()}
        return [name for name in self.runs[0].history if name not in left_out]

    def energies(self, run: Run) -> list[Energy]:
        field = self.field()
        return [Energy(f"{field}_energy", field, 1)]

    def users_columns(self) -> list[str]:
        """Those of [integrals] and [maxima], which follow the app's own."""
        names: dict[str, None] = {}
        for run in self.runs:
            columns = list(run.history)
            given = {*run.case.get("integrals", {}), *run.case.get("maxima", {})}
            starts = [c for c, name in enumerate(columns) if {name, name.removeprefix("'")} & given]
            if not run.case and self.last_column in columns:
                starts = [columns.index(self.last_column) + 1]
            names.update(dict.fromkeys(columns[min(starts, default=len(columns)):]))
        return list(names)

    def field(self, default: str | None = None) -> str:
        return self.options.field or default or self.main_field or Fields(self.runs[0]).fields[0]

    def path(self, name: str) -> Path:
        self.output.mkdir(parents=True, exist_ok=True)
        return self.output / name

    def save(self, name: str, figure: Figure, tables: list[Table] | None = None) -> None:
        path = self.path(f"{name}.{self.options.format}")
        figure.savefig(path, dpi=130, bbox_inches="tight")
        print(path)
        for number, table in enumerate(tables or [], 1):
            path = self.path(f"{name}.csv" if len(self.runs) == 1 else f"{name}-{number}.csv")
            write_table(path, table)
            print(path)

    def slicers(self, field: str | None = None, field_lines: bool = False, samples: int = View.samples) -> list[Slicer]:
        options = self.options
        view = View(self.field(field), options.component, options.axis, options.position,
                    field_lines or options.field_lines, samples, self.main_field or self.field(field))
        return [Slicer(run, view) for run in self.runs]

    def draw_what_there_is(self) -> None:
        run, alone = self.runs[0], len(self.runs) == 1
        if alone and run.has("history.csv"):
            with reading(run.directory / "history.csv"):
                figure = self.history_figure(run)
            self.save("history", figure)
        if alone and run.has("convergence.json"):
            with reading(run.directory / "convergence.json"):
                figure = convergence_figure(run.directory / "convergence.json")
            self.save("convergence", figure)
        if all(run.has("fields.e") for run in self.runs):
            self.save("slice", slices_figure(self.slicers(), self.options.time))
        if not alone or run.has("history.csv"):
            names = [*(() if alone else self.compared_columns()), *self.users_columns()]
            if names:
                self.save("columns", columns_figure(self.runs, names, self.options.log))

    def draw_spectra(self) -> None:
        time = self.options.time
        if is_channel(Fields(self.runs[0])):
            spectra = [ChannelSpectrum(run, time, self.energies(run), self.options.position) for run in self.runs]
            self.save("spectrum", *channel_figure(spectra))
        else:
            self.save("spectrum", *spectrum_figure([Spectrum(run, time, self.energies(run)) for run in self.runs]))

    def draw(self) -> None:
        options = self.options
        if options.column:
            self.save("columns", columns_figure(self.runs, options.column, options.log))
        if options.spectrum:
            self.draw_spectra()
        if options.profile:
            times = options.time, options.mean_from
            self.save("profile", *profiles_figure(self.runs, self.field(), options.axis, *times))
        shows_a_slice = self.draw_own_slices() or options.animate
        if options.animate:
            write_animation(self.slicers(samples=View.samples // 3), self.path("slice.gif"), options.fps)
            print(self.path("slice.gif"))
        chooses_a_slice = (options.field or options.component) and not options.profile
        if not (shows_a_slice or options.column or options.spectrum or options.profile or options.field_lines):
            self.draw_what_there_is()
        elif not shows_a_slice and (options.field_lines or chooses_a_slice):
            self.save("slice", slices_figure(self.slicers(), options.time))


def main(pictures: type[Pictures] = Pictures) -> int:
    try:
        pictures(parse_arguments(pictures)).draw()
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0
