"""Budget and appraisal."""

from dataclasses import dataclass

from .declare import rule


@dataclass(frozen=True, kw_only=True)
class AppraisalRules:
    budget: float | None = rule(
        None,
        "Budget",
        "For the whole outlay of all zones. The plots that give the most for it are chosen.",
        low=1,
        kind="number",
    )
    appraisal_years: int = rule(40, "Period of the appraisal (years)", low=1, high=100)
    equipment_life_years: float = rule(15.0, "Life of field equipment (years)", low=1, high=100)
    pipe_upkeep_pct: float = rule(1.0, "Upkeep of pipes (% of their capital a year)", low=0, high=50)
    canal_upkeep_pct: float = rule(
        2.0, "Upkeep of canals, drains and roads (% of their capital a year)", low=0, high=50
    )
    station_upkeep_pct: float = rule(4.0, "Upkeep of stations (% of their capital a year)", low=0, high=50)
    farm_upkeep_pct: float = rule(2.0, "Upkeep of on-farm works (% of their capital a year)", low=0, high=50)
    farm_labour_price_ha: float = rule(
        0.0, "Labour of irrigating (per ha and year)", "Where the crops' margins do not allow for it.", low=0
    )
    sensitivity_pct: float = rule(20.0, "Change tried in energy price, capital and margins (%)", low=1, high=90)
    sprinkling_price_ha: float = rule(
        2000.0,
        "Price of sprinklers and their pipes (per ha)",
        "Only to weigh levelling against sprinkling; a pump and its energy are added.",
        low=0,
    )
