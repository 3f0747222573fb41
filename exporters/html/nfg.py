"""nfg.html: what the findings do to the data."""

from markupsafe import Markup

from ...engine.criteria.fractions import having
from .markup import tag
from .page import page
from .report import Report
from .sections import dioxins, explorer
from .sections.action_levels import action_levels
from .sections.answer import answer, verdict
from .sections.checklist import checklist
from .sections.decisions import decisions
from .sections.elements import elements
from .sections.narrative import narrative
from .sections.qualified import qualified
from .sections.questions import questions
from .sections.record import provenance
from .sections.signoff import signatures, standing
from .sections.summary_grid import summary_grid

FILE = "nfg.html"


def nfg_page(report: Report, particulars: Markup) -> str:
    # Each of these is a line of the answer with its section, or nothing.
    headlines = [
        each for each in (decisions(report), action_levels(report), dioxins.equivalents(report)) if each
    ]
    by_hw25 = not set(having("hw25_forms")).isdisjoint(report.fractions)
    sections = [
        summary_grid(report),
        *(section for _, section in headlines),
        narrative(report),
        dioxins.assessment(report) if by_hw25 else None,
        qualified(report),
        explorer.matrix(),
        explorer.results(),
        elements(report),
        dioxins.sop_checklist(report) if by_hw25 else None,
        checklist(report),
        provenance(report),
        signatures(report),
    ]
    return page(
        "Data review report",
        report.review.deliverable.name,
        [
            particulars,
            standing(report),
            tag("p.verdict", verdict(report)),
            questions(report),
            answer(report, [line for line, _ in headlines]),
        ],
        sections,
        scripts=explorer.SCRIPTS,
        data=explorer.data(report),
    )
