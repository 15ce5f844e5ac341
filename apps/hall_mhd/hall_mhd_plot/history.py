"""The energies, the laws and the helicities of a run of hall-mhd."""
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from cartan_plot.columns import columns_figure
from cartan_plot.runs import Array, Table

__all__ = ["columns_figure", "history_figure"]


def plot_sizes(panel: Any, time: Array, curves: dict[str, Array]) -> None:
    """Draws absolute values on a log scale, which has no place for the exact zeros."""
    for label, values in curves.items():
        shown = np.isfinite(values) & (values != 0)
        note = "" if shown.any() else " = 0" if np.isfinite(values).any() else ": no values"
        panel.plot(time[shown], abs(values[shown]), ".", markersize=4, label=label + note)
    sizes = np.concatenate([line.get_ydata() for line in panel.lines])
    if len(sizes) > 0:
        # Whole decades, with one more on top for the legend.
        decades = np.floor(np.log10(sizes.min())), np.ceil(np.log10(sizes.max())) + 1
        panel.set(yscale="log", ylim=10.0 ** np.array(decades))


def is_defined(table: Table, name: str) -> bool:
    return name in table and bool(np.isfinite(table[name]).any())


def history_figure(column: Table) -> Figure:
    time = column["time"]
    steps = np.diff(time)
    half_step_later = time + np.append(steps, steps[-1] if len(steps) else 0) / 2
    figure = Figure(figsize=(13, 7.5), layout="constrained")
    energy, law, residual, divergence, gap, helicity = figure.subplots(2, 3, sharex=True).flat

    for part in ("total", "kinetic", "magnetic"):
        energy.plot(time, column[f"{part}_energy"], label=part)
    energy.plot(half_step_later, column["dual_magnetic_energy"], "k:", label="magnetic, from $H$")
    if is_defined(column, "dual_kinetic_energy"):
        energy.plot(half_step_later, column["dual_kinetic_energy"], "k--", linewidth=0.8, label="kinetic, from $u$")
    energy.set_title("Energy")

    middle = time[1:] - steps / 2
    law.plot(middle, column["dissipation"][1:], label="dissipation")
    law.plot(middle, column["power"][1:], label="power")
    law.plot(middle, -np.diff(column["total_energy"]) / steps, "k:", label=r"$-\Delta$ energy / $\Delta t$")
    law.set_title("Energy law")

    plot_sizes(residual, time, {"|residual| / energy": column["energy_residual"]})
    residual.set_title("Energy residual")
    plot_sizes(divergence, time, {rf"$\nabla \cdot {name}$": column[f"div_{name}"] for name in "uB"})
    divergence.set_title("Divergence, largest of any sub-cell")

    gap.plot(time, column["dual_gap"], label="between the two copies of a field")
    if (column["dual_gap"] > 0.05).any():
        gap.axhline(0.1, color="tab:red", linestyle="--", label="under-resolved above")
    gap.set_title("Dual gap")
    for kind in ("cross", "magnetic", "hybrid"):
        if is_defined(column, f"{kind}_helicity"):
            values = column[f"{kind}_helicity"]
            change = np.ptp(values[np.isfinite(values)])
            helicity.plot(time, values, label=f"{kind}, varies by {change:.2g}")
    helicity.set_title("Helicities")

    lowest, highest = energy.get_ylim()
    energy.set_ylim(lowest, highest + 0.35 * (highest - lowest))
    for panel in figure.axes:
        if panel.lines:
            panel.legend(**({"loc": "upper center", "ncol": 2} if panel is energy else {}))
        panel.grid(alpha=0.3)
    for panel in (divergence, gap, helicity):
        panel.set_xlabel("$t$")
    return figure
