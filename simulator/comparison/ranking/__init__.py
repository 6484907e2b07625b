"""Ranks an area's plans by twelve real bills in a row."""

from simulator.comparison.ranking.comparing import Comparison, compare, compare_choices
from simulator.comparison.ranking.obstacles import (
    NOT_OURS,
    NOT_YET_TRADED,
    Obstacle,
    last_priced_month,
)
from simulator.comparison.ranking.plan_years import (
    SUMMED_LINES,
    PlanYear,
    WhatIf,
    YearRange,
    market_of,
    price_year,
)
from simulator.comparison.ranking.situation import (
    Situation,
    latest_month_numbered,
    next_month,
    plans_for,
    sheet_options,
    standard_plan_for,
    standing_discounts,
)
