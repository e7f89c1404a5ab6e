"""Water hammer."""

from dataclasses import dataclass

from .declare import rule


@dataclass(frozen=True, kw_only=True)
class SurgeRules:
    surge_class_ratio: float = rule(1.2, "Greatest pressure in a surge, as a multiple of the class", low=1, high=2)
    surge_vacuum_m: float = rule(5.0, "Greatest vacuum in a surge (m)", "Below the atmosphere.", low=1, high=10)
    air_vessels: bool = rule(True, "Place air vessels at pumps where they pay")
    vacuum_breakers: bool = rule(True, "Place vacuum breakers against down-surge")
    relief_valves: bool = rule(True, "Place relief valves against up-surge")
    vessel_price: float = rule(5000.0, "Price of an air vessel, fixed part", low=0)
    vessel_price_m3: float = rule(2500.0, "Price of an air vessel (per m³)", low=0)
    vacuum_breaker_price: float = rule(600.0, "Price of a vacuum breaker, fixed part", low=0)
    vacuum_breaker_price_mm: float = rule(8.0, "Price of a vacuum breaker (per mm of size)", low=0)
    relief_valve_price: float = rule(1200.0, "Price of a relief valve, fixed part", low=0)
    relief_valve_price_mm: float = rule(20.0, "Price of a relief valve (per mm of size)", low=0)
