"""A PCB congener, however it is spelled: PCB 77, 77L, 13C12-3,3',4,4'-TeCB, PCB-20/28."""

import re
from functools import cache

from ....criteria.compounds import compound_lists
from .listed import PCB_HOMOLOGUES, Compound, listed

_MIGHT_BE = re.compile(r"(?i)cb|chloro ?biphenyl|^bz|^\d{1,3} ?L\b")
_LABEL = re.compile(r"(?i)13 ?-?c(?!b)(?:-?12(?![\d,]))?|(?<=\d) ?L\b")
_NUMBERS = re.compile(
    r"(?i)(?:^|\b(?:p?cbs?|bz|iupac|congener))[ #_-]*(\d{1,3}(?: ?[/+&] ?(?:pcb[ -]?)?\d{1,3})*)\s*(?:\)|\(|$)"
)
_PLACES = re.compile(r"(?<!\d)[2-6]'?(?:[, ]*[2-6]'?)*(?=[ -]*[a-z]{2,5}[ -]?(?:cb|chloro))", re.IGNORECASE)
_PREFIXES = ("mono", "di", "tri", "tetra", "penta", "hexa", "hepta", "octa", "nona", "deca")
_DECA = "PCB-209"
Rings = tuple[tuple[int, ...], ...]


def pcb(text: str) -> Compound | None:
    if not _MIGHT_BE.search(text):
        return None
    plain = re.sub("[’′`]", "'", _LABEL.sub(" ", text)).strip(" -")
    mark = "13C-" if _LABEL.search(text) else ""
    homologue = _homologue(plain)
    if numbers := _NUMBERS.search(plain):
        names = [f"PCB-{int(number)}" for number in re.findall(r"\d+", numbers[1])]
    elif homologue and (places := _PLACES.search(plain)):
        names = [_by_rings().get(_rings(places[0]), "")]
    elif homologue and re.search(r"(?i)tot|sum|homolog|(cb|biphenyl)s", plain):
        return Compound(f"Total {homologue}", "total", homologue)
    else:
        names = [_DECA if homologue == PCB_HOMOLOGUES[-1] else ""]
    if not all(name in listed() for name in names):
        return None
    names.sort(key=lambda name: int(name.removeprefix("PCB-")))
    whole = mark + "/".join([names[0], *(name.removeprefix("PCB-") for name in names[1:])])
    parts = tuple(mark + name for name in names) if len(names) > 1 else ()
    own = Compound(whole, "labeled" if mark else "native", listed()[names[0]].homologue, parts=parts)
    return listed().get(whole) or own


def _homologue(text: str) -> str | None:
    for short, prefix in zip(PCB_HOMOLOGUES, _PREFIXES, strict=True):
        if re.search(rf"(?i)(?<![a-z])({short}|{prefix}[ -]?(p?cb|chloro ?biphenyl))", text):
            return short
    return PCB_HOMOLOGUES[0] if re.search(r"(?i)^\d-chlorobiphenyl", text) else None


def _rings(places: str) -> Rings:
    """The same for every way to number one congener: either ring may be the primed one, and either may turn over."""
    found = re.findall(r"(\d)('?)", places)
    rings = [[int(place) for place, prime in found if prime == side] for side in ("", "'")]
    return tuple(
        sorted(min(tuple(sorted(ring)), tuple(sorted(8 - place for place in ring))) for ring in rings)
    )


@cache
def _by_rings() -> dict[Rings, str]:
    natives = (each for table in compound_lists().values() for each in table.native.items())
    return {_rings(row["places"]): name for name, row in natives if "places" in row}
