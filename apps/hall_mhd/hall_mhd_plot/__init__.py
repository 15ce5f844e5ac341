"""The pictures of hall-mhd-plot: those of any app, and those of Hall MHD."""
import sys

from cartan_plot import convergence, cut, fields, polynomials, runs, section, slices, text

# Scripts import these from here too.
for module in (convergence, cut, fields, polynomials, runs, section, slices, text):
    sys.modules[module.__name__.replace("cartan_plot", __name__)] = module
