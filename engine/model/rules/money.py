"""Interest, lives and shared prices."""

from dataclasses import dataclass

from .declare import rule


@dataclass(frozen=True, kw_only=True)
class MoneyRules:
    interest_pct: float = rule(5.0, "Interest (% a year)", low=0, high=50)
    works_life_years: float = rule(40.0, "Life of pipes and canals (years)", low=1, high=200)
    station_life_years: float = rule(20.0, "Life of a pumping station (years)", low=1, high=200)
    energy_price_kwh: float = rule(0.15, "Price of energy (per kWh)", low=0)
    crossing_price: float = rule(2000.0, "Price of crossing a road or stream", low=0)
    cut_price_m3: float = rule(4.0, "Price of cut (per m³)", low=0)
    fill_price_m3: float = rule(7.0, "Price of fill (per m³)", low=0)
    concrete_price_m3: float = rule(180.0, "Price of concrete (per m³)", low=0)
