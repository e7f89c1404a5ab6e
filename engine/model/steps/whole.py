"""Steps that make a whole design."""

from dataclasses import replace

from ...core.parameters import Parameter
from .. import keys
from ..methods import SPRINKLER
from ..rules import RULES
from .agronomy import AGRONOMY
from .blocks import LAND, PUMPED_SOURCE, TERRAIN
from .declare import Step

_GROUP = "Whole design"
_DOCUMENTS = Parameter("documents", "flag", "Write the report, drawings and quantities", default=True)
_SET = Parameter(
    "set",
    "texts",
    "Settings that override the study's",
    "Each is key=value, such as plot_area_ha=3 or source.level_m=95, and applies to every zone.",
    advanced=True,
)

STEPS: tuple[Step, ...] = (
    Step(
        "example",
        "Write the example study",
        _GROUP,
        "Writes an example study to a folder, with its terrain and parcels. Each has canals and pipes.",
        "runners.example:example",
        (
            Parameter(
                "name",
                "choice",
                "Example",
                "'worked' is a hand-worked design of 148 ha on a plain. 'valley' is 119 ha of rolling ground, with a "
                "stream, a road and six crops.",
                "worked",
                choices=("worked", "valley"),
            ),
        ),
        "folder",
        output_is_positional=True,
    ),
    Step(
        "design",
        "Run a study file",
        _GROUP,
        "Designs every zone of a study file: water needs, plots, pipes or canals, pump, drains and roads. "
        "Writes design.gpkg, summary.json and the documents to the output folder.",
        "runners.whole:design",
        (
            Parameter("study", "file", "Study file", required=True, positional=True, suffixes=("toml",)),
            _DOCUMENTS,
            Parameter(
                "edited",
                "file",
                "Edited design",
                "A design.gpkg whose plots, hydrants, mains, canals and locks are kept.",
                advanced=True,
                suffixes=("gpkg",),
            ),
            _SET,
        ),
        "folder",
        algorithm="run_study",
        tells_findings=True,
    ),
    Step(
        "design-scheme",
        "Design a scheme",
        _GROUP,
        "The whole design from layers and a form. It saves the study file that it ran, with copies of its layers, "
        "in the output folder, so that the run can be repeated or batched. Each polygon of a zones layer is designed "
        "as a zone of its own, named by its field zone or name. Its other fields may give its method, crop, soil, "
        "level_m, pump or any design rule.",
        "runners.form:design_scheme",
        (
            replace(keys.LAND[0], positional=True),
            *TERRAIN,
            *PUMPED_SOURCE,
            Parameter(
                "canal_pump", "flag", "Pump into the canals", "Without it, they flow by gravity.", False, advanced=True
            ),
            replace(keys.METHOD, required=False, default=SPRINKLER.name),
            *AGRONOMY,
            RULES["plot_area_ha"],
            Parameter("zones", "polygons", "Zones", "Without them, all the parcels are one zone."),
            *LAND,
            *(key for key in keys.LAND if key.kind == "field"),
            Parameter("name", "text", "Name of the study", default="Irrigation scheme"),
            keys.LANGUAGE,
            _DOCUMENTS,
            keys.CRS,
            *(
                replace(rule, advanced=True)
                for name, rule in RULES.items()
                if not rule.advanced and name != "plot_area_ha"
            ),
            _SET,
        ),
        "folder",
        tells_findings=True,
    ),
    Step(
        "batch",
        "Run a batch of studies",
        _GROUP,
        "Designs many studies, or one study over every polygon of a zones layer or over a sweep of settings, each "
        "in a folder of its own. One failure does not stop the rest. Run again, it redoes only what is unfinished or "
        "has changed inputs. batch.csv and batch.gpkg compare area served, flow, power and cost per hectare.",
        "runners.batch:batch",
        (
            Parameter("studies", "files", "Study files", required=True, positional=True, suffixes=("toml",)),
            Parameter(
                "zones",
                "polygons",
                "Zones",
                "One run for each polygon. It takes the settings of the study's zone of the same name, or else of the "
                "same method, or else of the first.",
            ),
            Parameter(
                "vary",
                "texts",
                "Settings to sweep",
                "Each is key=value,value,... such as plot_area_ha=3,4,5 or source={x=1,y=2},{x=3,y=4}. "
                "Every combination is run.",
            ),
            _DOCUMENTS,
            Parameter("jobs", "integer", "Runs at a time", "Without it, one for each core.", low=1, high=1024),
            Parameter(
                "scheduler",
                "text",
                "Address of a Dask scheduler",
                "Its workers need Ardeusi, and the same paths to the inputs and the output.",
                advanced=True,
            ),
            _SET,
        ),
        "folder",
    ),
)
