"""Easements."""

from dataclasses import dataclass

from .declare import rule


@dataclass(frozen=True, kw_only=True)
class OwnerRules:
    easement_width_m: float = rule(
        4.0,
        "Width of the easement over a buried pipe (m)",
        "For the owners' schedule, with owner_field.",
        low=1,
        high=30,
    )
