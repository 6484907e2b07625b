"""What a comparison with equipment adds to its answer."""

from contextlib import suppress
from typing import Self

from pydantic import BaseModel, Field

from billing.engine.errors import InputError
from billing.wording import say
from simulator.comparison.equipment import words
from simulator.comparison.equipment.appraisal import Investment
from simulator.comparison.ranking import Comparison
from simulator.comparison.scenario import ResolvedScenario
from simulator.usage.equipment.year import Energy


class EnergyAnswer(BaseModel):
    used: str
    generated: str
    bought: str
    sold: str

    @classmethod
    def of(cls, energy: Energy) -> Self:
        return cls(**{name: f"{kwh.normalize():f}" for name, kwh in energy._asdict().items()})


class PurchaseAnswer(BaseModel):
    price: int
    upkeep: int = Field(description="Yen a year")
    bought_in_years: int = Field(description="Whoever has solar may do best to wait for FIT's end")
    years: int
    first_year_gain: int = Field(description="Before upkeep")
    profit: int = Field(description="After those years. A loss is negative.")
    payback_years: int | None

    @classmethod
    def of(cls, investment: Investment) -> Self:
        return cls(
            price=investment.price,
            upkeep=investment.upkeep,
            bought_in_years=investment.wait,
            years=investment.years,
            first_year_gain=investment.gain_in(0),
            profit=investment.profit,
            payback_years=investment.payback_years,
        )


class EquipmentAnswer(BaseModel):
    headline: str
    points: list[str]
    notes: list[str]
    purchase: PurchaseAnswer | None = Field(description="The new solar and battery, on best plans")

    @classmethod
    def of(cls, resolved: ResolvedScenario, comparison: Comparison) -> Self | None:
        if (appraisal := words.appraisal_of(resolved, comparison)) is None:
            return None
        answer, purchase = words.answer_to(appraisal), None
        with suppress(InputError):  # The answer says which later price is missing.
            purchase = PurchaseAnswer.of(appraisal.best_timed) if appraisal.best_timed else None
        return cls(
            headline=say(answer.headline),
            points=list(map(say, answer.points)),
            notes=list(map(say, answer.notes)),
            purchase=purchase,
        )
