"""The best objective against time."""

from pathlib import Path
from typing import Any

from ._errors import InputError
from ._files import FilePath, atomically, check_writable
from ._result import Result
from ._text import printable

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


def draw(result: Result) -> Any:
    figure = _figure_class()(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    times = [max(seconds, 1e-4) for seconds, _ in (*result.history, (result.elapsed, 0))]
    values = [float(objective) for _, objective in result.history]
    marks = {"marker": "o", "markersize": 3, "markevery": list(range(len(values)))}
    axes.step(
        times, [*values, values[-1]], where="post", label=f"best found: {result.objective:.12g}", **marks
    )
    for name, level, style in (("best known", result.best_known, "C2--"), ("bound", result.bound, "C3:")):
        if level is not None:
            axes.axhline(level, color=style[:2], linestyle=style[2:], label=f"{name}: {level:.12g}", zorder=1)
    axes.set(xscale="log", xlabel="seconds", ylabel=f"objective ({result.sense}imised)")
    axes.set_title(printable(result.instance or ""), parse_math=False)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def plot(result: Result, path: FilePath) -> None:
    with atomically(path) as file:
        draw(result).savefig(file, format=Path(path).suffix[1:].lower(), dpi=130)
