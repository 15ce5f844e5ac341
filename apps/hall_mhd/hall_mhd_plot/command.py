"""What hall-mhd-plot adds to the pictures of any app."""
import argparse

from matplotlib.figure import Figure

from cartan_plot import command
from cartan_plot.runs import AXES, Run
from cartan_plot.spectrum import Energy

from .history import history_figure
from .reconnection import reconnection_figure
from .spectrum import energies


class Pictures(command.Pictures):
    program = "hall-mhd-plot"
    main_field = "B"
    last_column = "dual_kinetic_energy"

    @staticmethod
    def add_options(group: argparse._ArgumentGroup) -> None:
        group.add_argument("--reconnection", action="store_true", help="the reconnection rate of a 2.5D current sheet")

    def history_figure(self, run: Run) -> Figure:
        return history_figure(run.history)

    def compared_columns(self) -> list[str]:
        return ["kinetic_energy", "magnetic_energy", "dissipation", "dual_gap"]

    def energies(self, run: Run) -> list[Energy]:
        return energies(run)

    def draw_own_slices(self) -> bool:
        options = self.options
        if not options.reconnection:
            return False
        slicers = self.slicers("j", field_lines=True)
        for slicer in slicers:
            if not (options.field or options.component):
                slicer.show_component(AXES[slicer.axis])
        self.save("reconnection", *reconnection_figure(slicers, options.time))
        return True


def main() -> int:
    return command.main(Pictures)
