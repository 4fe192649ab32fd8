"""The best objective against time."""

from pathlib import Path
from typing import Any

from .._errors import InputError
from .._result import Result
from ..core.files import FilePath, atomically, check_writable
from .display import printable

_FORMATS = ("png", "svg", "pdf")


def _figure_class() -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError("a plot needs matplotlib: install gpu-ddts with its plot extra") from None
    return Figure


def check_plottable(path: FilePath) -> None:
    if Path(path).suffix[1:].lower() not in _FORMATS:
        raise InputError(f"cannot plot to {path}: the name must end in .png, .svg or .pdf")
    check_writable(path)
    _figure_class()


def _time_axis(axes: Any, first: float, last: float) -> None:
    """At least a decade, in plain numbers: matplotlib's own labels overlap on a short range."""
    from matplotlib.ticker import LogLocator, NullFormatter

    axes.set(xscale="log", xlabel="seconds", xlim=(min(first, last / 10) / 1.2, last * 1.2))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 1000 * first else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def draw(result: Result) -> Any:
    figure = _figure_class()(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    times = [max(seconds, 1e-4) for seconds, _ in (*result.history, (result.elapsed, 0))]
    values = [float(objective) for _, objective in result.history]
    marks = {"marker": "o", "markersize": 3, "markevery": list(range(len(values)))}
    if values:
        label = f"best found: {result.objective:.12g}"
        axes.step(times, [*values, values[-1]], where="post", label=label, **marks)
    else:
        axes.plot([], [], " ", label="no feasible solution was found")
    for name, level, style in (("best known", result.best_known, "C2--"), ("bound", result.bound, "C3:")):
        if level is not None:
            axes.axhline(level, color=style[:2], linestyle=style[2:], label=f"{name}: {level:.12g}", zorder=1)
    axes.autoscale(axis="y")  # a line inside the margin would otherwise lie on the frame
    _time_axis(axes, min(times), max(times))
    axes.set_ylabel(f"objective ({result.sense}imised)")
    axes.set_title(printable(result.instance or ""), parse_math=False)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def plot(result: Result, path: FilePath) -> None:
    with atomically(path) as file:
        draw(result).savefig(file, format=Path(path).suffix[1:].lower(), dpi=130)
