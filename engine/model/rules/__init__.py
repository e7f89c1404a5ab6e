"""Every design rule and its default. A study sets them under `[rules]`, or for one zone in its `[[zone]]`."""

from dataclasses import dataclass, fields, replace

from ...core.parameters import Parameter
from .appraisal import AppraisalRules
from .canals import CanalRules
from .currency import CurrencyRules
from .documents import DocumentRules
from .drawn import DrawnRules
from .drip import DripRules
from .field import FieldRules
from .layout import LayoutRules
from .limits import LimitRules
from .money import MoneyRules
from .owners import OwnerRules
from .pipes import PipeRules
from .plausibility import PlausibilityRules
from .plots import PlotRules
from .pump import PumpRules
from .service import ServiceRules
from .surface import SurfaceRules
from .surge import SurgeRules
from .water import WaterRules


@dataclass(frozen=True, kw_only=True)
class ZoneRules(
    WaterRules,
    PlotRules,
    FieldRules,
    DripRules,
    LayoutRules,
    PipeRules,
    PumpRules,
    SurgeRules,
    CanalRules,
    SurfaceRules,
    ServiceRules,
    MoneyRules,
    DrawnRules,
    OwnerRules,
    LimitRules,
    PlausibilityRules,
):
    """Those that each zone may set for itself."""


@dataclass(frozen=True, kw_only=True)
class StudyRules(CurrencyRules, AppraisalRules, DocumentRules):
    """Those that are one for the whole study, because its totals and drawings cover every zone."""


@dataclass(frozen=True, kw_only=True)
class Rules(ZoneRules, StudyRules):
    """All that hold in a zone."""


def parameters_of(*groups: type) -> tuple[Parameter, ...]:
    """The rules of some groups, as parameters for a step."""
    return tuple(replace(item.metadata["parameter"], name=item.name) for group in groups for item in fields(group))


RULE_GROUPS: tuple[type, ...] = (*ZoneRules.__bases__, *StudyRules.__bases__)
RULES: dict[str, Parameter] = {parameter.name: parameter for parameter in parameters_of(*RULE_GROUPS)}
