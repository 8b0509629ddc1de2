"""What ``evaluate`` gives."""

from html import escape
from types import SimpleNamespace
from typing import Any

from bci_limb_nodes.evaluation.assessment import Assessment
from bci_limb_nodes.evaluation.summary import as_json, as_lines


class Evaluation(SimpleNamespace):
    """Each key of ``bci-limb evaluate --json`` is an attribute."""

    def __init__(self, assessment: Assessment) -> None:
        super().__init__(**as_json(assessment))
        self._assessment = assessment

    def __repr__(self) -> str:
        return "\n".join(as_lines(self._assessment))

    def to_dict(self) -> dict[str, Any]:
        return as_json(self._assessment)

    def to_html(self, title: str = "Evaluation") -> str:
        """The report with its charts, as a page that needs no other file."""
        from bci_limb_nodes.evaluation.report import render_report

        return render_report(self._assessment, title)

    def _repr_html_(self) -> str:
        # In a frame, so that its styles stay out of the notebook.
        return f'<iframe sandbox srcdoc="{escape(self.to_html())}" style="width:100%;height:900px;border:0"></iframe>'
