"""Levelling, borders, furrows and basins."""

from dataclasses import dataclass

from .declare import rule


@dataclass(frozen=True, kw_only=True)
class LevellingRules:
    max_levelling_cut_m: float = rule(
        0.6, "Deepest cut in levelling (m)", "Benches are made smaller until they keep to it.", low=0.05, high=5
    )
    min_bench_width_m: float = rule(12.0, "Narrowest bench (m)", low=4, high=200)
    min_run_m: float = rule(30.0, "Shortest strip, furrow or basin (m)", low=10, high=200)
    field_head_m: float = rule(0.10, "Turnout's water above the levelled land (m)", low=0.01, high=0.5)
    bench_edge_price_m: float = rule(3.0, "Price of a bank between benches (per m)", low=0)


@dataclass(frozen=True, kw_only=True)
class SurfaceFlowRules:
    max_run_m: float = rule(400.0, "Longest strip, furrow or basin by volume balance (m)", low=20, high=1000)
    field_manning_n: float = rule(
        0.04, "Manning's n of the field", "0.04 for bare soil; 0.15 to 0.25 under a dense crop.", low=0.02, high=0.4
    )
    max_field_velocity_m_min: float = rule(
        10.0, "Greatest velocity over the soil (m/min)", "8 to 10 in silt, 13 to 15 in stable soil.", low=2, high=30
    )
    strip_design: str = rule(
        "auto",
        "Border strips are designed by",
        "With auto, by the table where the soil takes in water as the table's does, and else by volume balance.",
        choices=("auto", "table", "volume-balance"),
    )
    min_strip_slope: float = rule(0.0005, "Flattest border strip or furrow (m/m)", low=0, high=0.005)
    max_strip_cross_slope: float = rule(0.005, "Steepest fall across border strips (m/m)", low=0, high=0.05)
    furrow_efficiency: float = rule(0.55, "Application efficiency of furrows", low=0.2, high=1)
    furrow_spacing_m: float = rule(0.75, "Spacing of furrows (m)", low=0.3, high=3)
    max_furrow_slope: float = rule(0.005, "Steepest furrow (m/m)", low=0.0005, high=0.03)
    max_furrow_cross_slope: float = rule(
        0.03, "Steepest fall across furrows (m/m)", "Furrows follow the contour on land up to this.", low=0, high=0.1
    )
    basin_efficiency: float = rule(0.80, "Application efficiency of basins", low=0.2, high=1)


@dataclass(frozen=True, kw_only=True)
class SurfaceRules(LevellingRules, SurfaceFlowRules):
    pass
