"""Currency, contingencies and tax."""

from dataclasses import dataclass

from .declare import rule


@dataclass(frozen=True, kw_only=True)
class CurrencyRules:
    currency: str = rule("EUR", "Currency", "A label only: nothing is converted.")
    contingencies_pct: float = rule(
        0.0, "Contingencies (% of the works)", "For what the bill does not foresee; 10 to 20 is usual.", low=0, high=100
    )
    tax_pct: float = rule(0.0, "Tax (%)", "On the works and the contingencies, as VAT is.", low=0, high=100)
