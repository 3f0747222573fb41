"""The compounds of Method 1613B, as the simulated laboratory knows them. Levels are ng/mL of extract."""

from dataclasses import dataclass

from synthetic.method import rows

# Name, CAS number, minutes on DB-5, and the CAS number of the labeled analog that is added to samples.
_CONGENERS = """
2,3,7,8-TCDF | 51207-31-9 | 25.9 | 89059-46-1
2,3,7,8-TCDD | 1746-01-6 | 26.7 | 76523-40-5
1,2,3,7,8-PeCDF | 57117-41-6 | 30.6 | 109719-77-9
2,3,4,7,8-PeCDF | 57117-31-4 | 31.5 | 116843-02-8
1,2,3,7,8-PeCDD | 40321-76-4 | 31.8 | 109719-79-1
1,2,3,4,7,8-HxCDF | 70648-26-9 | 34.2 | 114423-98-2
1,2,3,6,7,8-HxCDF | 57117-44-9 | 34.35 | 116843-03-9
2,3,4,6,7,8-HxCDF | 60851-34-5 | 34.95 | 116843-05-1
1,2,3,4,7,8-HxCDD | 39227-28-6 | 35.1 | 109719-80-4
1,2,3,6,7,8-HxCDD | 57653-85-7 | 35.2 | 109719-81-5
1,2,3,7,8,9-HxCDD | 19408-74-3 | 35.51 |
1,2,3,7,8,9-HxCDF | 72918-21-9 | 35.9 | 116843-04-0
1,2,3,4,6,7,8-HpCDF | 67562-39-4 | 37.7 | 109719-84-8
1,2,3,4,6,7,8-HpCDD | 35822-46-9 | 38.9 | 109719-83-7
1,2,3,4,7,8,9-HpCDF | 55673-89-7 | 39.5 | 109719-94-0
OCDD | 3268-87-9 | 42.3 | 114423-97-1
OCDF | 39001-02-0 | 42.5 |
"""
# Homologue, native and labeled m/z, their ion ratios, the ether's m/z, and the total's CAS number.
_HOMOLOGUES = """
TCDF | 303.9016 305.8987 | 315.9419 317.9389 | 0.77 | 0.77 | 375.8364 | 55722-27-5
TCDD | 319.8965 321.8936 | 331.9368 333.9339 | 0.77 | 0.77 | | 41903-57-5
PeCDF | 339.8597 341.8567 | 351.9000 353.8970 | 1.55 | 1.55 | 409.7974 | 30402-15-4
PeCDD | 355.8546 357.8516 | 367.8949 369.8919 | 1.55 | 1.55 | | 36088-22-9
HxCDF | 373.8208 375.8178 | 383.8639 385.8610 | 1.24 | 0.51 | 445.7555 | 55684-94-1
HxCDD | 389.8157 391.8127 | 401.8559 403.8529 | 1.24 | 1.24 | | 34465-46-8
HpCDF | 407.7818 409.7789 | 417.8253 419.8220 | 1.05 | 0.44 | 479.7165 | 38998-75-3
HpCDD | 423.7766 425.7737 | 435.8169 437.8140 | 1.05 | 1.05 | | 37871-00-4
OCDF | 441.7428 443.7399 | | 0.89 | 0.89 | 513.6775 |
OCDD | 457.7377 459.7348 | 469.7779 471.7750 | 0.89 | 0.89 | |
"""
HOMOLOGUES = {name: cells for name, *cells in rows(_HOMOLOGUES)}


@dataclass(frozen=True, eq=False)
class Compound:
    name: str
    cas: str
    role: str
    retention: float
    mid: float
    against: tuple[str, ...] = ()

    @property
    def homologue(self) -> str:
        return self.name.rpartition("-")[2]

    @property
    def masses(self) -> list[str]:
        if self.name.startswith("37Cl"):
            return ["327.8847"]
        return HOMOLOGUES[self.homologue][self.role != "Target"].split()

    @property
    def ratio(self) -> float:
        return float(HOMOLOGUES[self.homologue][2 + (self.role != "Target")])

    def identity(self, role: str = "") -> dict[str, str]:
        number = {"CASRegistryNumber": self.cas} if self.cas else {}
        names = {"ClientAnalyteID": self.cas or self.name, **number, "AnalyteName": self.name}
        return {**names, "AnalyteType": role} if role else names


EARLY = Compound("13C-1,2,3,4-TCDD", "", "Internal_Standard", 26.1, 100)
LATE = Compound("13C-1,2,3,7,8,9-HxCDD", "109719-82-6", "Internal_Standard", 35.5, 100)
CLEANUP = Compound("37Cl-2,3,7,8-TCDD", "85508-50-5", "Surrogate", 26.7, 10, (EARLY.name,))
_BORROWED = {"OCDF": ("13C-OCDD",), "1,2,3,7,8,9-HxCDD": ("13C-1,2,3,4,7,8-HxCDD", "13C-1,2,3,6,7,8-HxCDD")}
NATIVES = [
    Compound(
        *(name, cas, "Target", float(minutes)),
        mid=10 if "-TCD" in name else 100 if name.startswith("O") else 50,
        against=_BORROWED.get(name, (f"13C-{name}",)),
    )
    for name, cas, minutes, _ in rows(_CONGENERS)
]
LABELS = [
    Compound(
        *(f"13C-{name}", cas, "Surrogate", float(minutes) - 0.01),
        mid=200 if name == "OCDD" else 100,
        against=((EARLY if float(minutes) < 33 else LATE).name,),
    )
    for name, _, minutes, cas in rows(_CONGENERS)
    if cas and name not in _BORROWED
]
BY_NAME = {each.name: each for each in (*NATIVES, *LABELS, CLEANUP, EARLY, LATE)}
# The first and last isomers to elute, of those that HW-25 looks for and their neighbours.
WINDOW_MIXTURE = {
    "1,3,6,8-TCDF": 21.6,
    "1,3,6,8-TCDD": 23.2,
    "1,2,8,9-TCDD": 27.7,
    "1,3,4,6,8-PeCDF": 27.9,
    "1,2,3,8,9-PeCDF": 32.5,
}
