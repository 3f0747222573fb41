"""The compounds that the lists name."""

import re
from dataclasses import dataclass
from functools import cache

from ....criteria.compounds import compound_lists

ISOTOPE = re.compile(r"^(13C|37Cl|18O|D)(\d*)-")  # how a list's name for a label starts
CAS = re.compile(r"\d+-\d\d-\d")
PCB_HOMOLOGUES = tuple(f"{short}CB" for short in ("Mo", "Di", "Tr", "Te", "Pe", "Hx", "Hp", "Oc", "No", "De"))


@dataclass(frozen=True)
class Compound:
    """`kind` is native, labeled, cleanup, internal, total, isomer (not 2,3,7,8-substituted), ether or teq.

    Methods use one label in different ways, so its kind here is only that in the first list to name it.
    """

    name: str
    kind: str
    homologue: str | None = None
    cas: str | None = None
    test: float | None = None
    also: tuple[str, ...] = ()  # its other names and CAS numbers
    parts: tuple[str, ...] = ()  # the congeners that coelute in it, or the compound of which it is an isomer

    @property
    def is_label(self) -> bool:
        return self.kind in ("labeled", "cleanup", "internal")

    @property
    def members(self) -> tuple[str, ...]:
        return self.parts or (self.name,)


def unlabeled(name: str) -> str:
    return ISOTOPE.sub("", name)


@cache
def listed() -> dict[str, Compound]:
    """By name, each as the first list to name it has it."""
    found: dict[str, Compound] = {}
    for table in compound_lists().values():
        for kind, name, row in table.rows():
            places = table.native.get(unlabeled(name), {}).get("places")
            homologue = PCB_HOMOLOGUES[places.count(",")] if places else re.split("[- ]", name)[-1]
            if "ion" in table.native.get(unlabeled(name), {}):
                homologue = unlabeled(name)
            own = Compound(name, kind, homologue, row.get("cas"), row.get("test"), tuple(row.get("also", ())))
            found.setdefault(name, own)
    return found
