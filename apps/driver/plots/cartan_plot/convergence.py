"""The errors of a convergence study."""
import json
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator


def convergence_figure(path: Path) -> Figure:
    """A panel for each field, with the measured slopes and a line of the slope that theory gives."""
    study = json.loads(path.read_text())
    levels, in_space = study["levels"], study["vary"] == "space"
    size_key, size_label, theory = ("h", "cell size", study["degree"]) if in_space else ("dt", r"$\Delta t$", 2)
    fields = list(levels[0]["errors"])
    columns = len(fields) if len(fields) <= 4 else (len(fields) + 1) // 2
    rows = -(-len(fields) // columns)
    figure = Figure(figsize=(4 * columns, 3.8 * rows + 0.3), layout="constrained")
    figure.suptitle(f"Convergence in {study['vary']} at degree {study['degree']}")
    for index, field in enumerate(fields):
        panel = figure.add_subplot(rows, columns, index + 1, title=field, xlabel=size_label)
        panel.set_ylabel("$L^2$ error" if in_space else r"$L^2$ difference from the run at $2 \Delta t$")
        measured = [(level[size_key], level["errors"][field]) for level in levels if level["errors"][field]]
        if not measured:
            panel.text(0.5, 0.5, "zero, or not measured yet", horizontalalignment="center")
            continue
        size, error = np.transpose(measured)
        panel.loglog(size, error, "o-", label="measured")
        panel.loglog(size, 0.7 * error[-1] * (size / size[-1]) ** theory, "k--", label=f"slope {theory}")
        for i, slope in enumerate(np.diff(np.log(error)) / np.diff(np.log(size))):
            middle = np.sqrt(size[i] * size[i + 1]), np.sqrt(error[i] * error[i + 1])
            panel.annotate(f"{slope:.2f}", middle, xytext=(-24, 8), textcoords="offset points", color="tab:blue")
        panel.set_xticks(size, [f"{value:.3g}" for value in size])
        panel.xaxis.set_minor_locator(NullLocator())
        panel.grid(alpha=0.3, which="both")
        panel.legend(loc="lower right")
    return figure
