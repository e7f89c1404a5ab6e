"""Mains: laying, flows, sizes and valves."""

from dataclasses import dataclass
from pathlib import Path

from .declare import rule
from .laying import LayingRules

FRICTION_LAWS = ("swamee-jain", "colebrook-white", "hazen-williams", "manning")


@dataclass(frozen=True, kw_only=True)
class PipeRules(LayingRules):
    sizing: str = rule(
        "least-cost",
        "Sizing",
        "Least yearly cost of pipes, pump and energy, or the size nearest a target velocity, as by hand.",
        choices=("least-cost", "velocity"),
        advanced=False,
    )
    material: str = rule("", "Pipe material", "Limits the catalogue to one material; empty allows all.", advanced=False)
    operation: str = rule(
        "on-demand",
        "Operation",
        "Outlets open at will, or take turns in shifts.",
        choices=("on-demand", "rotation"),
        advanced=False,
    )
    pipe_catalogue: Path | None = rule(
        None,
        "Pipe catalogue",
        "Replaces the bundled sizes and prices. Columns: material, dn_mm, di_mm, pn_bar, price_m; "
        "optionally use (main or lateral) and wave_m_s.",
        kind="table",
    )
    split_pipes: bool = rule(False, "Allow two sizes in one pipe", "Applies to least-cost sizing.")
    split_above_gap_pct: float = rule(
        1.2,
        "Gap to the bound above which pipes take two sizes anyway (%)",
        "A few long pipes can leave whole sizes far from the least cost. Give 100 to keep one size a pipe.",
        low=0,
        high=100,
    )
    min_split_length_m: float = rule(12.0, "Shortest part of a split pipe (m)", low=1, high=500)

    quality_pct: float = rule(
        95.0, "Quality of operation (%)", "How often demand stays within the design flow.", low=50, high=99.99
    )
    always_open_outlets: int = rule(
        10, "Fewest outlets open at once", "A pipe carries at least this many of its largest outlets.", low=1, high=1000
    )
    rotation_shifts: int = rule(2, "Shifts in a rotation", "Equal parts of the working time.", low=1, high=24)

    friction_law: str = rule("swamee-jain", "Friction law of the mains", choices=FRICTION_LAWS)
    roughness_mm: float = rule(0.5, "Pipe roughness (mm)", "Of aged pipe, for Darcy-Weisbach.", low=0, high=10)
    hazen_williams_c: float = rule(105.0, "Hazen-Williams C", "140 for new plastic, 105 aged.", low=40, high=160)
    pipe_manning_n: float = rule(0.011, "Manning's n of pipes", low=0.005, high=0.03)
    fittings_share: float = rule(0.10, "Loss in fittings, as a share of friction", low=0, high=1)
    max_pipe_speed_m_s: float = rule(2.0, "Greatest velocity in a pipe (m/s)", low=0.3, high=10)
    min_pipe_speed_m_s: float = rule(
        0.5, "Least velocity in a pipe (m/s)", "A slower pipe gets a warning.", low=0, high=2
    )
    target_pipe_speed_m_s: float = rule(1.0, "Target velocity when sizing by velocity (m/s)", low=0.2, high=5)
    least_offered_speed_m_s: float = rule(
        0.2,
        "Velocity in the widest size on offer (m/s)",
        "Gravity does not serve a plot that would need still wider pipes.",
        low=0,
        high=1,
    )
    pipe_depth_m: float = rule(1.0, "Depth of pipes (m)", "The least, to the invert.", low=0, high=10)
    grade_clearance_m: float = rule(
        2.0, "Least height of the grade line above the ground (m)", "Waived near a gravity source.", low=0, high=50
    )
    intake_reach_m: float = rule(
        200.0,
        "Deep trench allowed from a gravity source (m)",
        "How far a pipe may run through ground that stands above the water.",
        low=0,
        high=5000,
    )

    reducing_valves: bool = rule(True, "Place pressure-reducing valves where they pay")
    reducing_valve_loss_m: float = rule(2.0, "Loss in an open pressure-reducing valve (m)", low=0, high=20)
    surge_allowance_m: float = rule(
        0.0, "Allowance for water hammer (m)", "Added to the static pressure when choosing classes.", low=0, high=200
    )
    valve_closing_s: float = rule(30.0, "Closing time of valves (s)", low=0.1, high=3600)
    summit_height_m: float = rule(
        1.0,
        "Least rise or dip that needs an air valve or washout (m)",
        "Smaller ones are graded out in the trench.",
        low=0.1,
        high=50,
    )
    unvented_length_m: float = rule(
        100.0, "Longest branch with no valves at its ends (m)", "Its hydrant vents and drains it.", low=0, high=10_000
    )
    air_valve_spacing_m: float = rule(1000.0, "Greatest distance between air valves (m)", low=100, high=100_000)

    reliability_sets: int = rule(2000, "Random sets of open outlets", "For the on-demand check.", low=100, high=100_000)
    reliability_seed: int = rule(1, "Seed of the random sets", low=0)
    min_reliability_pct: float = rule(
        80.0, "Least reliability of a hydrant (%)", "At the design flow; less gets a warning.", low=0, high=100
    )

    hydrant_price: float = rule(1500.0, "Price of a hydrant", low=0)
    outlet_price: float = rule(400.0, "Price of each outlet of a hydrant", low=0)
    reducing_valve_price: float = rule(1000.0, "Price of a pressure-reducing valve, fixed part", low=0)
    reducing_valve_price_mm: float = rule(15.0, "Price of a pressure-reducing valve (per mm of size)", low=0)
    isolating_valve_price: float = rule(200.0, "Price of an isolating valve, fixed part", low=0)
    isolating_valve_price_mm: float = rule(5.0, "Price of an isolating valve (per mm of size)", low=0)
    air_valve_price: float = rule(500.0, "Price of an air valve", "Of 50 mm; a larger one costs in proportion.", low=0)
    washout_price: float = rule(600.0, "Price of a washout", "Of 50 mm; a larger one costs in proportion.", low=0)
