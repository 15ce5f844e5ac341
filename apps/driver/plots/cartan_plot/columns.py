"""Columns of history.csv and probes.csv against time."""
import difflib

import numpy as np
from matplotlib.figure import Figure

from .runs import InputError, Run, Table
from .text import plain, run_legend


def table_with(run: Run, name: str) -> Table:
    return run.history if name in run.history else run.probes


def require_column(runs: list[Run], name: str) -> None:
    if any(name in table_with(run, name) for run in runs):
        return
    known = list(dict.fromkeys(column for run in runs for column in (*run.history, *run.probes)))
    close = difflib.get_close_matches(name, known, n=1)
    hint = f'did you mean "{close[0]}"?' if close else f"history.csv has {', '.join(runs[0].history)}"
    raise InputError(f'no column of history.csv or probes.csv is named "{name}"; {hint}')


def columns_figure(runs: list[Run], names: list[str], log: bool) -> Figure:
    """A panel for each column, with a curve for each run that has values in it."""
    across = len(names) if len(names) <= 3 else 2 if len(names) == 4 else 3
    down = -(-len(names) // across)
    figure = Figure(figsize=(1 + 4.5 * across, 0.5 + 3.5 * down), layout="constrained")
    for index, name in enumerate(names):
        require_column(runs, name)
        panel = figure.add_subplot(down, across, index + 1, xlabel="$t$")
        plain(panel.set_title(f"|{name}|" if log else name))
        for number, run in enumerate(runs):
            table = table_with(run, name)
            values = table.get(name, np.empty(0))
            values = np.where(values != 0, abs(values), np.nan) if log else values
            count = np.isfinite(values).sum()
            if count > 0:
                panel.plot(table["time"], values, color=f"C{number}", marker="." if count < 20 else "")
        if not panel.lines:
            panel.text(0.5, 0.5, "no values but zero" if log else "no values", horizontalalignment="center")
        elif log:
            panel.set_yscale("log")
        panel.grid(alpha=0.3)
    run_legend(figure.axes[0], runs)
    return figure
