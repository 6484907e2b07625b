"""Every calculator, by the name that it has in the API."""

from simulator.calculators.contracts.answers import CALCULATORS as _CONTRACTS
from simulator.calculators.metering.answers import CALCULATORS as _METERING
from simulator.calculators.payments.answers import CALCULATORS as _PAYMENTS
from simulator.calculators.sizing.answers import CALCULATORS as _SIZING

CALCULATORS = {each.slug: each for each in (*_SIZING, *_CONTRACTS, *_METERING, *_PAYMENTS)}
