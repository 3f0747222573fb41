"""Recognises a method of labeled standards by what it reports, where its name does not say enough."""

import re
from collections.abc import Sequence

import polars as pl

from ...context import Context
from ...criteria.compounds import compound_lists
from ...criteria.fractions import GENERAL
from ...criteria.method_files import shipped
from ...criteria.recognise import MethodMatch
from .compound_names import identify
from .names.listed import Compound

_DRAFT = re.compile(r"(?i)draft|1633[ _-]*(DR|D\d?)\b")
_MODIFIED = re.compile(r"(?i)mod(ified|\b|\d)|_mod|(537|537\.1|1633A?)[ _(-]*M\b|isotope|\bIDA\b")
_OWN_PFAS = "1633-like"
_FEW = 3  # so many labels that are not a method's own show that it is another method


def by_its_compounds(
    context: Context, owners: pl.DataFrame, delivered: str, match: MethodMatch
) -> MethodMatch:
    """The match for a method as it was `delivered`, amended. `owners` has each sample's `owner` and `method`."""
    if match.method == "1633A" and _DRAFT.search(delivered):
        return match._replace(method="1633-draft", note=shipped("1633-draft").note)
    name = None
    if match.method in ("1633A", "537.1") and _MODIFIED.search(delivered):
        name = _OWN_PFAS
    elif match.method in (GENERAL, "537.1"):
        found = _reported(context, owners.filter(method=delivered)["owner"])
        labels = {each.name for each in found if each and each.is_label}
        if match.method == GENERAL:
            name = _by_natives(found, bool(labels))
        elif len(labels - {own for _, own, _ in compound_lists()[shipped("537.1").fraction].rows()}) >= _FEW:
            name = _OWN_PFAS
    if not name:
        return match
    note = (
        f"The method {delivered} has no method file. By its name or its analytes it is like Method "
        f"{shipped(name).based_on}, whose holding times and limits are used as guidance."
    )
    return match._replace(method=name, note=note)


def _reported(context: Context, owners: pl.Series) -> list[Compound | None]:
    names = ("client_analyte_id", "cas_registry_number", "analyte_name", "client_analyte_name")
    frames = (context.deliverable.results, context.deliverable.analytes)
    own = pl.concat(
        each.select("owner", *names).filter(pl.col("owner").is_in(owners.implode())) for each in frames
    )
    return [identify(spellings) for spellings in own.drop("owner").unique().rows()]


def _by_natives(targets: Sequence[Compound | None], has_labels: bool) -> str | None:
    natives = [each.members[0] for each in targets if each and each.kind == "native"]
    others = sum(each is None for each in targets)
    for table in compound_lists().values():
        for name, sign in table.unnamed.items():
            own = sum(each in table.native and bool(re.search(sign["natives"], each)) for each in natives)
            if own > others and (has_labels or not sign["needs_labels"]):
                return name
    return None
