"""A PFAS or its label, however it is spelled: Perfluorooctane sulfonate, 13C8 PFOS, M8PFOS, d3-N-MeFOSAA."""

import re
from functools import cache

from ....criteria.schema import alias
from .listed import CAS, ISOTOPE, Compound, listed, unlabeled

_MIGHT_BE = re.compile(r"(?i)pf|fp|fos|ft[suc]|fluoro|dona|genx")
_SHORT_NAME = re.compile(r"(?i)\s*(PF[A-Z]{2,6}|\d+:\d ?(FT[A-Z]{1,3}|diPAP))\s*")
_BRACKETED = re.compile(r"^(.*\S)\s*\(([^()]+)\)\s*$")
_ROLE = re.compile(r"(?i)[\s_(-]+(surr(ogate)?|sur|[en]?is|istd|ida|ss|s)\.?\)?\s*$")
# Each way to say that a compound is labeled, and the isotope that it means. M stands for any.
_MARKS = (
    (re.compile(r"(?i)\[?(?:\d(?:,\d)*-)?13[ -]?C(?!l)[ -]?(\d(?![-_]\d ?FT|:))?\]?"), "13C"),
    (re.compile(r"(?i)\[?18[ -]?O(\d)?\]?"), "18O"),
    (re.compile(r"(?i)(?<![a-z])(?:d|\[?2H(?=\d))(\d)\]?|^d(?=-N)|deuterio"), "D"),
    (re.compile(r"(?i)^M(\d(?!:))?(?=[ -]?(?:PF|N?-?(?:Me|Et)FOS|FOSA|HFPO|\d+[:-]\d))"), "M"),
)
_ISOMERS = {
    "linear": re.compile(r"(?i)^[ln]-(?=PF|N?-?(Me|Et)FOS)|\blinear\b( isomers?)?|-(L|lin|LN)$"),
    "branched": re.compile(r"(?i)^br-|\bbranched\b( isomers?)?|-br$"),
}
_SALT = re.compile(
    r"(?i)\b(potassium|sodium|ammonium|lithium|salt|acid|anion|ion|total)\b|^(K|Na)[ -](?=PF)|-M$"
)
_SAME_WORDS = {
    "sulph": "sulf",
    "sulfonate": "sulfonic",
    "oate": "oic",
    "acetate": "acetic",
    "carboxylate": "carboxylic",
}


def pfas(text: str) -> Compound | None:
    if not _MIGHT_BE.search(text):
        return None
    text = _ROLE.sub("", text)
    split = _BRACKETED.match(text)
    found = [each for part in (text, *(split.groups()[::-1] if split else ())) if (each := _whole(part))]
    # "Perfluoropentanoic acid (PFPA)": a listed name outranks a short name that is not listed.
    found.sort(key=lambda each: (not each.is_label, not each.parts, each.name not in listed()))
    return next(iter(found), None)


def _whole(text: str) -> Compound | None:
    if known := _spellings().get(_plain(text)):
        return known
    for mark, isotope in _MARKS:
        if (found := mark.search(text)) and (native := _native(mark.sub("", text, count=1).strip(" -_"))):
            return _label(isotope, found[1] or "", native)
    for words, mark in _ISOMERS.items():
        if mark.search(text) and (whole := _spellings().get(_plain(mark.sub("", text)))):
            return Compound(f"{words} {whole.name}", "native", whole.homologue, parts=(whole.name,))
    return _native(text)


def _native(text: str) -> Compound | None:
    """One that no list has is still known by a short name, so that its label can find it."""
    if (known := _spellings().get(_plain(text))) and known.kind == "native":
        return known
    name = text.strip().upper().replace(" ", "")
    return Compound(name, "native", name) if _SHORT_NAME.fullmatch(text) else None


def _label(isotope: str, atoms: str, native: Compound) -> Compound:
    if isotope in ("M", "D"):
        for name, each in listed().items():
            marked = ISOTOPE.match(name)
            if marked and unlabeled(name) == native.name and marked[1] == "D" and atoms in ("", marked[2]):
                return each
    name = f"{isotope.replace('M', '13C')}{atoms}-{native.name}"
    return listed().get(name) or Compound(name, "labeled", native.homologue)


def _plain(text: str) -> str:
    """Without the salt, and without the n- and the -1- that some names have."""
    plain = alias(re.sub(r"(?i)-[n1]-(?=\[|[a-z]{3})(?!methyl|ethyl)", "", _SALT.sub("", text)))
    for word, same in _SAME_WORDS.items():
        plain = plain.replace(word, same)
    return plain


@cache
def _spellings() -> dict[str, Compound]:
    return {
        _plain(name): each
        for each in listed().values()
        if each.homologue == unlabeled(each.name) and not each.test
        for name in (each.name, *each.also)
        if not CAS.fullmatch(name)
    }
