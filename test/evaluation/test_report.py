from dataclasses import replace
from html.parser import HTMLParser

import pytest

from bci_limb_nodes.evaluation.assessment import assess
from bci_limb_nodes.evaluation.report import render_report
from support.sessions import model_of, session

pytestmark = pytest.mark.filterwarnings("ignore::bci_limb_nodes.errors.InputWarning")


class Page(HTMLParser):
    def __init__(self, assessment, path, title="me.model"):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        path.write_text(render_report(assessment, title), errors="replace")
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name.endswith(("src", "href"))]

    def handle_data(self, data):
        self.texts.append(data.strip())


def test_the_page_holds_the_figures_and_needs_no_other_file(tmp_path):
    assessment = assess(model_of(teacher="emg"), [session(seed=2), session()])
    page = Page(assessment, tmp_path / "report.html")
    assert f"{assessment.metrics.score.balanced_accuracy:.1%}" in page.texts
    assert f"{assessment.joints[0].active_still_error:.1%}" in page.texts
    assert any("trained on this signal" in text for text in page.texts)
    assert page.tags.count("svg") == 3
    assert all(link.startswith("#") for link in page.links)


def test_the_users_names_stay_text(tmp_path):
    model, odd = model_of(), "<script>$x^$ & 左"
    model = replace(model, layout=replace(model.layout, classes=("rest", "elbow_extend", odd)))
    assessment = assess(model, [replace(session(seed=2), name=odd)], {"elbow_flex": odd})
    page = Page(assessment, tmp_path / "report.html", title=odd)
    assert "script" not in page.tags
    # The heading, the matrix's row and column, the lane and the key.
    assert page.texts.count(odd) == 5
