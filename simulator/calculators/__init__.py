"""The rule book's calculators. Each has its request, its answer and its form side by side."""

from simulator.calculators import metering, payments, sizing, special
from simulator.calculators.calculator import CALCULATORS as CALCULATORS

SECTIONS = {each.SECTION.slug: each.SECTION for each in (sizing, special, metering, payments)}
