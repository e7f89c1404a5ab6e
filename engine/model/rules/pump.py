"""Pumps and storage."""

from dataclasses import dataclass
from pathlib import Path

from .declare import rule


@dataclass(frozen=True, kw_only=True)
class PumpRules:
    boosters: bool = rule(
        True,
        "Place boosters where they pay",
        "In a pumped zone whose branched mains are sized for least cost.",
        advanced=False,
    )
    booster_inlet_m: float = rule(10.0, "Least pressure before a booster (m)", low=0, high=100)
    pump_speed: str = rule(
        "auto",
        "Speed of the pumps",
        "A variable speed holds the head. A fixed one puts its shut-off head on the pipes. Auto takes the cheaper.",
        choices=("auto", "fixed", "variable"),
    )
    pump_catalogue: Path | None = rule(
        None,
        "Pump catalogue",
        "Makers' curves instead of generic ones, a row for each point. Columns: model, rpm, q_ls or q_m3_h, head_m, "
        "efficiency; optionally npsh_m and inertia_kg_m2.",
        kind="table",
    )
    pump_efficiency: float | None = rule(
        None,
        "Pump efficiency",
        "Water power over shaft power, at the best point. Without it, it follows from each pump's size and speed.",
        low=0.2,
        high=1,
        kind="number",
    )
    suction_loss_m: float = rule(1.0, "Loss in the pump's suction (m)", low=0, high=20)
    max_suction_lift_m: float = rule(
        6.0, "Greatest suction lift (m)", "Pumps are sunk to keep within it, and within their NPSH.", low=0, high=10
    )
    npsh_margin_m: float = rule(1.0, "Margin over the NPSH that a pump needs (m)", low=0, high=5)
    max_pump_pit_m: float = rule(3.0, "Greatest depth of a dry pit for the pumps (m)", low=0, high=30)
    submerged_pumps: bool = rule(True, "Allow vertical or submersible pumps", "Where a dry pit would be too deep.")
    motor_margin_share: float = rule(0.15, "Motor's margin, as a share of the shaft power", low=0, high=1)
    pump_unit_l_s: float = rule(200.0, "Preferred greatest flow of one pump (L/s)", low=1)
    max_duty_pumps: int = rule(6, "Most duty pumps", low=1, high=30)
    standby_pumps: int = rule(1, "Standby pumps", low=0, high=5)

    night_price_kwh: float | None = rule(
        None,
        "Price of energy at night (per kWh)",
        "Without it, the night costs as much as the day.",
        low=0,
        kind="number",
    )
    night_hours_day: float = rule(8.0, "Hours at the night price (h/day)", low=0, high=24)
    power_price_kw_year: float = rule(0.0, "Power charge (per kW and year)", "On the peak at the meter.", low=0)
    station_price_kw: float = rule(
        600.0,
        "Price of a pumping station (per kW of duty motors)",
        "The part of its pumps, building and power supply that grows with the power.",
        low=0,
    )
    pump_unit_price: float = rule(2500.0, "Price of each pump, fixed part", low=0)
    station_building_price: float = rule(8000.0, "Price of a station's building, fixed part", low=0)
    power_supply_price: float = rule(6000.0, "Price of a station's power supply, fixed part", low=0)
    power_line_price_m: float = rule(15.0, "Price of a power line between stations (per m)", low=0)
    drive_price_kw: float = rule(50.0, "Price of a speed drive (per kW)", low=0)
    pump_pit_price_m: float = rule(1500.0, "Price of sinking the pumps (per m)", low=0)
    intake_price_l_s: float = rule(15.0, "Price of a station's intake (per L/s)", low=0)
    filter_price_l_s: float = rule(30.0, "Price of a station's filters (per L/s)", low=0)
    meter_price_mm: float = rule(10.0, "Price of a station's flow meter (per mm of size)", low=0)

    tank_pump_hours_day: float = rule(
        20.0,
        "Hours of pumping into a tank (h/day)",
        "Or into a reservoir. More where the yield asks for them.",
        low=1,
        high=24,
    )
    peak_demand_hours: float = rule(
        2.0, "Length of a peak in demand (h)", "Storage makes up what the pumps lack for this long.", low=0, high=24
    )
    storage_reserve_minutes: float = rule(
        10.0, "Reserve in storage (minutes of design flow)", "Lets the pumps start and stop.", low=1, high=1440
    )
    storage_depth_m: float = rule(3.0, "Depth of water in a tower or tank (m)", low=0.5, high=20)
    max_tower_height_m: float = rule(50.0, "Greatest height of a tower (m)", "A taller one gets a warning.", low=1)
    max_tower_m3: float = rule(3000.0, "Greatest volume of a tower (m³)", "A larger one fails.", low=1)
    reservoir_loss_share: float = rule(
        0.1, "Loss from a reservoir, as a share of its seasonal store", "By evaporation and seepage.", low=0, high=1
    )
    reservoir_price_m3: float = rule(12.0, "Price of a lined earth reservoir (per m³)", low=0)
    tank_price_m3: float = rule(80.0, "Price of a tank on the ground (per m³)", low=0)
    tower_price_m3: float = rule(400.0, "Price of a tower's tank (per m³)", low=0)
    tower_height_price_m3: float = rule(15.0, "Price of a tower's shaft (per m of height and m³ held)", low=0)
