"""The cactus plot: how many cases each solver answers rightly within a given time for each."""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from equivsolve.bench.peers import PEERS
from equivsolve.bench.trial import Record
from equivsolve.errors import InputError


def check_plot(path: Path) -> None:
    """Refuse, before the run, a plot that could not be made after it."""
    if find_spec("matplotlib") is None:
        raise InputError("a plot needs matplotlib: pip install matplotlib")
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: the name of a plot must end in .png, .svg or .pdf")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")


def write_plot(records: Sequence[Record], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(8, 4.5), dpi=130, layout="constrained")
    axes = figure.subplots()
    cases = len({record["case"] for record in records})
    for name in dict.fromkeys(record["solver"] for record in records):
        tried = [r for r in records if r["solver"] == name and r["outcome"] != "unsupported"]
        if tried:
            times = sorted(r["seconds"] for r in tried if r["outcome"] == "solved")
            title = name if name in PEERS else f"equivsolve {name}"
            axes.plot(
                range(1, len(times) + 1),
                times,
                ".--" if name in PEERS else "o-",
                markersize=5 if name in PEERS else 4,
                label=f"{title}: {len(times)} of {len(tried)}, limit {tried[0]['time_limit']:g} s",
            )
    if any(record["outcome"] == "solved" for record in records):
        axes.set_yscale("log")
    axes.set(xlabel="cases solved", ylabel="seconds for one case", xlim=(0, cases + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path)
