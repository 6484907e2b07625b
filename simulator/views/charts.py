"""Geometry for the SVG charts in templates/components.

Positions are percentages of the plot, so a chart fits any width and its text keeps its size.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from billing.wording import say

Number = Decimal | int


class Tick(NamedTuple):
    position: str
    label: str


class Series(NamedTuple):
    name: str
    points: str


class Segment(NamedTuple):
    series: int
    x: str
    y: str
    width: str
    height: str


@dataclass(frozen=True)
class Chart:
    """The data that components/chart.html draws."""

    title: str
    x_title: str
    y_title: str
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    names: list[str]
    rows: list[tuple[str, list[str]]]  # These are the same figures, for a table.
    lines: Sequence[Series] = ()
    bars: Sequence[Segment] = ()


class _Scale:
    """A vertical axis that ends on round numbers."""

    def __init__(self, values: Sequence[Number]) -> None:
        low, high = float(min(values)), float(max(values))
        span = max(high - low, 1)
        magnitude = 10 ** math.floor(math.log10(span / 4))
        self.step = max(next(m * magnitude for m in (1, 2, 5, 10) if m * magnitude * 5 >= span), 1)
        self.low = math.floor(low / self.step) * self.step
        self.high = max(math.ceil(high / self.step) * self.step, self.low + self.step)

    def from_top(self, value: Number) -> float:
        return 100 * (self.high - float(value)) / (self.high - self.low)

    def ticks(self) -> list[Tick]:
        values = range(int(self.low), int(self.high) + 1, int(self.step))
        return [Tick(f"{self.from_top(v):.1f}%", f"{v:,}".replace("-", "−")) for v in values]


def _centre(index: int, count: int) -> float:
    return 100 * (index + 0.5) / count


def _x_ticks(labels: Sequence[str], most: int) -> list[Tick]:
    every = math.ceil(len(labels) / most)
    return [
        Tick(f"{_centre(index, len(labels)):.1f}%", labels[index])
        for index in range(0, len(labels), every)
    ]


def _rows(
    labels: Sequence[str], series: Mapping[str, Sequence[Number]], show: Callable[[Number], str]
) -> list[tuple[str, list[str]]]:
    columns = zip(labels, *series.values(), strict=True)
    return [(label, [show(value) for value in values]) for label, *values in columns]


def line_chart(
    title: str,
    labels: Sequence[str],
    series: Mapping[str, Sequence[Number]],
    *,
    x_title: str,
    y_title: str,
    show: Callable[[Number], str] = say,
    most_ticks: int = 6,
) -> Chart:
    """Up to five series, told apart by dash as well as colour. The axis includes zero."""
    scale = _Scale([0, *(value for values in series.values() for value in values)])
    lines = [
        Series(
            name,
            " ".join(
                f"{_centre(index, len(labels)):.1f},{scale.from_top(value):.1f}"
                for index, value in enumerate(values)
            ),
        )
        for name, values in series.items()
    ]
    ticks = _x_ticks(labels, most_ticks)
    rows = _rows(labels, series, show)
    return Chart(title, x_title, y_title, ticks, scale.ticks(), list(series), rows, lines=lines)


def stacked_chart(
    title: str,
    labels: Sequence[str],
    series: Mapping[str, Sequence[Number]],
    *,
    x_title: str,
    y_title: str,
    show: Callable[[Number], str] = say,
) -> Chart:
    """Positive values stack up from zero, and negative ones down."""
    spans = []
    for column, values in enumerate(zip(*series.values(), strict=True)):
        top: Number = 0
        bottom: Number = 0
        for index, value in enumerate(values):
            if value > 0:
                spans.append((column, index, top, top := top + value))
            elif value < 0:
                spans.append((column, index, bottom + value, bottom))
                bottom += value
    scale = _Scale([0, *(edge for span in spans for edge in span[2:])])
    width = 66 / len(labels)
    bars = [
        Segment(
            index + 1,
            f"{_centre(column, len(labels)) - width / 2:.2f}%",
            f"{scale.from_top(high):.2f}%",
            f"{width:.2f}%",
            f"{scale.from_top(low) - scale.from_top(high):.2f}%",
        )
        for column, index, low, high in spans
    ]
    ticks = _x_ticks(labels, 6)
    rows = _rows(labels, series, show)
    return Chart(title, x_title, y_title, ticks, scale.ticks(), list(series), rows, bars=bars)
