"""The reviewer's signature: that it holds, that it has lapsed, or the lines to sign on."""

from markupsafe import Markup

from ....engine.judging.signoff import COVERED
from ..markup import facts, tag
from ..page import Section
from ..report import Report
from .record import signature

_DRAFT = (
    "This report was made by software, from the electronic deliverable alone. It is a draft until a reviewer has "
    "settled what needs judgment, weighed what could not be checked, and signed it."
)


def standing(report: Report) -> Markup | None:
    """For the top of a page."""
    signoff = report.trail.signoff
    if not (signoff and signoff.signature):
        return None
    return tag("p", tag("b" if signoff.holds else "b.bad", signoff.in_words()), id="signed")


def signatures(report: Report) -> Section:
    signoff = report.trail.signoff
    if not (signoff and signoff.signature):
        return Section("signature", "Signatures", signature(_DRAFT, "Reviewer", "Second reviewer"))
    if not signoff.holds:
        lines = signature(f"{signoff.in_words()} {_DRAFT}", "Reviewer", "Second reviewer")
        return Section("signature", "Signatures", lines)
    signed = signoff.signature.body
    hashes = facts((f"SHA-256 of {words}", tag("code", signed[part])) for part, words in COVERED.items())
    return Section("signature", "Signatures", [hashes, signature(signoff.in_words(), "Second reviewer")])
