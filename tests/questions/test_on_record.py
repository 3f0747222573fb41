"""What the project file answers stays on record, and limits that are too wide are said once."""

import pytest

from tests.build import analysis, document, findings, result, review, sample, spike, surrogate
from tests.questions.cases import asked, field, reviewed, waters

NO_LIMITS = document("8260D", sample("S1", result("71-43-2", "9"), analysis(surrogate(50, None, None))))
FLAGGED = waters(field("S1", result("C", "9", LabQualifiers="~")))
LIMITS = '[[limit]]\ncheck = "surrogate"\nfigure = "recovery"\nlow = 40\nhigh = 160'


@pytest.mark.parametrize(
    ("text", "topic", "project"),
    [(NO_LIMITS, "limits", LIMITS), (FLAGGED, "lab_flag ~", '[lab_flags]\n"~" = "harmless"')],
    ids=["limits", "a flag's meaning"],
)
def test_a_question_that_the_project_answers_stays_on_record(tmp_path, text, topic, project):
    before = asked(reviewed(tmp_path, text), topic)
    after = asked(reviewed(tmp_path, text, project=project), topic)
    assert (before["status"], after["status"]) == ("open", "answered")
    assert (after["question_key"], after["answered"]) == (
        before["question_key"],
        "Answered by the project file.",
    )


def test_limits_wider_than_the_methods_are_one_finding():
    """Method 200.7 fixes 85 to 115% for a control sample."""
    metals = ("7439-92-1", "7440-50-8")
    text = document(
        "200.7",
        sample("S1", *(result(each, "9") for each in metals), analysis(surrogates=False)),
        sample(
            "LCS",
            *(spike(each, 100, 70, 130) for each in metals),
            analysis(surrogates=False),
            kind="Laboratory_Control_Sample",
        ),
    )
    (found,) = findings(review(text), figure="limits")
    assert found["defect"]
    assert all(each in found["message"] for each in metals)
