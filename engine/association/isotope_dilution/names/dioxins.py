"""A dioxin or furan, however it is spelled."""

import re

from .listed import Compound, listed

_MIGHT_BE = re.compile(r"(?i)cd[dfp]|dioxin|dibenzo|furans|teq|toxic|diphenyl ?ether")
_LABEL = re.compile(r"13\s?-?c(?:-?12(?!3))?|(?<![a-z])c-?13|37\s?-?cl(?:-?4)?|cl-?37")
_PLACES = re.compile(r"\d(?:[, ]*\d){3,}")
# For each number of chlorines: the prefix in full, and as it is shortened before CDD or CDF.
_CHLORINES = {
    "T": ("tetra", "te?"),
    "Pe": ("penta", "p[en]"),
    "Hx": ("hexa", "hx"),
    "Hp": ("hepta", "hp"),
    "O": ("octa", "o"),
}


def dioxin(text: str) -> Compound | None:
    if not _MIGHT_BE.search(text):
        return None
    name = text.casefold().replace("_", " ")
    if re.search(r"(?<![a-z])i?teq|toxic\w* equiv|equivalen", name):
        return Compound("TEQ", "teq")
    if re.search(r"cdpe|chloro\w* ?diphenyl ?ether", name):
        return Compound(text, "ether")
    label = _LABEL.search(name)
    name = _LABEL.sub(" ", name)
    for short, (prefix, letters) in _CHLORINES.items():
        start = f"(?<![a-z])(?:{prefix}|{letters})[- ]?"
        for family, word in (("CDD", "dioxin"), ("CDF", "furan")):
            in_words = word in name and re.search(f"{prefix}[- ]?(?:chlor|{word})", name)
            if in_words or re.search(start + family.lower(), name):
                return _congener(short + family, name, label[0] if label else None)
    return None


def _congener(homologue: str, name: str, label: str | None) -> Compound:
    places = _PLACES.search(name)
    is_total = not places and bool(re.search(r"tot|sum|homolog|(cd[df]|dioxin|furan)s", name))
    if homologue.startswith("O") and not is_total:
        plain = homologue
    elif places:
        plain = f"{','.join(filter(str.isdigit, places[0]))}-{homologue}"
    elif homologue.startswith("T") and not is_total:
        plain = f"2,3,7,8-{homologue}"
    elif label:
        plain = homologue
    else:
        return listed().get(f"Total {homologue}") or Compound(f"Total {homologue}", "total", homologue)
    full = f"{'37Cl' if '37' in label else '13C'}-{plain}" if label else plain
    return listed().get(full) or Compound(full, "labeled" if label else "isomer", homologue)
