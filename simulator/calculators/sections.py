"""The calculators' pages: what each asks, in which words, and the example that it opens with."""

from simulator.calculators.metering import forms as metering
from simulator.calculators.payments import forms as payments
from simulator.calculators.sizing import forms as sizing
from simulator.calculators.special import forms as special

SECTIONS = {each.SECTION.slug: each.SECTION for each in (sizing, special, metering, payments)}
