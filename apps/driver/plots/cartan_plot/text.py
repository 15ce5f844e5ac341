"""Text from users in a figure, which is shown as it is."""
from typing import Any

from matplotlib.lines import Line2D

from .runs import Run


def plain(text: Any) -> None:
    """Keeps matplotlib from reading what lies between two dollar signs as a formula."""
    text.set_text(text.get_text().replace("$", r"\$"))


def run_legend(panel: Any, runs: list[Run]) -> None:
    """Names the colours C0, C1, ... if there are several runs."""
    if len(runs) < 2:
        return
    # The labels are set afterwards, since a legend drops those that begin with an underscore.
    legend = panel.legend([Line2D([], [], color=f"C{number}") for number in range(len(runs))], ["run"] * len(runs))
    for text, run in zip(legend.get_texts(), runs):
        text.set_text(run.label)
        plain(text)
