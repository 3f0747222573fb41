"""Gives a meaning to the codes in a proposal's columns."""

from sedd._readers.flat.layouts.fields import SPIKED, of_kind
from sedd._readers.flat.layouts.inference.columns import Column, meaning
from sedd._readers.flat.layouts.inference.proposal import Proposal
from sedd._readers.flat.layouts.layout import Layout, code_key


def _from_the_field(proposal: Proposal, types: Column) -> dict[str, str]:
    """In a file with no spikes, a "Duplicate" or "Blank" with a name and date of its own is the sampler's."""
    names, dates = proposal.first("sample_id"), proposal.first("collected_date")
    if not names or not dates or any(meaning("sample_type", each) in SPIKED for each in types.counts):
        return {}
    plain = {
        "dup": "Field_Duplicate",
        "duplicate": "Field_Duplicate",
        "replicate": "Field_Duplicate",
        "blank": "Field_Blank",
    }
    found = {}
    for code in (each for each in types.counts if each.lower() in plain):
        is_own = types.cells.eq_missing(code)
        is_apart = set(names.cells.filter(is_own)).isdisjoint(names.cells.filter(~is_own))
        if is_apart and not dates.cells.filter(is_own).null_count():
            found[code] = plain[code.lower()]
    return found


def map_codes(proposal: Proposal, base: Layout) -> None:
    """Gives a meaning to each code that the layout underneath does not know."""
    for name in (each for each in of_kind("code") if each in proposal.mapped and each not in proposal.codes):
        column = proposal.mapped[name][0]
        codes = {code_key(each): each for each in column.codes()}.values()
        found = {code: meaning(name, code) for code in codes if not base.meaning(name, code)}
        found |= _from_the_field(proposal, column) if name == "sample_type" and not base.columns else {}
        is_patchy = name == "sample_type" and column.cells.null_count()
        proposal.codes[name] = found | ({"": "Field_Sample"} if is_patchy else {})
