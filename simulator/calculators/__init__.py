"""Each calculator's request and the function that answers it. No HTTP."""

from simulator.calculators import contracts, metering, payments, sizing

CALCULATORS = {
    calculator.slug: calculator
    for module in (sizing, contracts, metering, payments)
    for calculator in module.CALCULATORS
}
