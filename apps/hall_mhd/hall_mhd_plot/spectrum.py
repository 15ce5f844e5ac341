"""The spectra of the kinetic and the magnetic energy."""
from matplotlib.figure import Figure

from cartan_plot import spectrum
from cartan_plot.runs import Run, Table


def energies(run: Run) -> list[spectrum.Energy]:
    coupling = run.case.get("physics", {}).get("coupling", 1)
    return [spectrum.Energy("kinetic_energy", "u", 1), spectrum.Energy("magnetic_energy", "B", coupling)]


class Spectrum(spectrum.Spectrum):
    def __init__(self, run: Run, time: float) -> None:
        super().__init__(run, time, energies(run))


def spectrum_figure(runs: list[Run], time: float) -> tuple[Figure, list[Table]]:
    return spectrum.spectrum_figure([Spectrum(run, time) for run in runs])
