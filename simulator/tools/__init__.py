"""The calculators' pages: what each asks, in which words, and the example that it opens with."""

from simulator.tools import metering, payments, sizing, special

SECTIONS = {each.SECTION.slug: each.SECTION for each in (sizing, special, metering, payments)}
