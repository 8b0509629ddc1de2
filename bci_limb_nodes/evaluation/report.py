"""An assessment as one HTML page that needs no other file, and runs no script."""

import jinja2

from bci_limb_nodes.evaluation import charts
from bci_limb_nodes.evaluation.assessment import Assessment
from bci_limb_nodes.evaluation.joints import REQUIREMENT
from bci_limb_nodes.evaluation.summary import judgement, scope


def render_report(assessment: Assessment, title: str) -> str:
    model, classes = assessment.model, assessment.model.layout.classes
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."), autoescape=True, undefined=jinja2.StrictUndefined
    )
    templates.filters["percent"] = lambda share, digits=1: "n/a" if share is None else f"{share:.{digits}%}"
    return templates.get_template("report.html").render(
        title=title,
        assessment=assessment,
        scope=scope(assessment),
        verdict=judgement(assessment),
        requirement=REQUIREMENT,
        colours=charts.class_colours(classes),
        timelines=[(trace.recording.name, charts.timeline(trace, classes)) for trace in assessment.traces],
        spectra=charts.spectra(assessment.traces, model),
    )
