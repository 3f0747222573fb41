"""Volatiles by purge and trap: Method 8260D and the CLP's trace and low/medium methods."""

from dataclasses import replace

from synthetic.method import Compound, Ion, Method, Preparation, Spike, for_matrix, rows

# In order of elution: name | CAS | ion | internal standard | minimum RRF | DMC | marks
# Marks: k ketone, c common, s CLP spike.
TARGETS = """
Dichlorodifluoromethane | 75-71-8 | 85 | 0 | 0.01 | 1 |
Chloromethane | 74-87-3 | 50 | 0 | 0.01 | 1 |
Vinyl chloride | 75-01-4 | 62 | 0 | 0.01 | 0 | c
Bromomethane | 74-83-9 | 94 | 0 | 0.01 | 1 |
Chloroethane | 75-00-3 | 64 | 0 | 0.01 | 1 |
Trichlorofluoromethane | 75-69-4 | 101 | 0 | 0.01 | 5 |
1,1-Dichloroethene | 75-35-4 | 96 | 0 | 0.06 | 2 | s
1,1,2-Trichloro-1,2,2-trifluoroethane | 76-13-1 | 101 | 0 | 0.05 | 5 |
Acetone | 67-64-1 | 43 | 0 | 0.01 | 3 | kc
Carbon disulfide | 75-15-0 | 76 | 0 | 0.1 | 1 |
Methyl acetate | 79-20-9 | 43 | 0 | 0.01 | 5 |
Methylene chloride | 75-09-2 | 84 | 0 | 0.01 | 5 |
trans-1,2-Dichloroethene | 156-60-5 | 96 | 0 | 0.1 | 2 |
Methyl tert-butyl ether | 1634-04-4 | 73 | 0 | 0.1 | 5 |
1,1-Dichloroethane | 75-34-3 | 63 | 0 | 0.3 | 4 |
cis-1,2-Dichloroethene | 156-59-2 | 96 | 0 | 0.2 | 2 | c
2-Butanone | 78-93-3 | 43 | 0 | 0.01 | 3 | k
Bromochloromethane | 74-97-5 | 128 | 0 | 0.1 | 4 |
Chloroform | 67-66-3 | 83 | 0 | 0.3 | 4 |
1,1,1-Trichloroethane | 71-55-6 | 97 | 1 | 0.05 | 5 |
Cyclohexane | 110-82-7 | 56 | 1 | 0.01 | 7 |
Carbon tetrachloride | 56-23-5 | 117 | 1 | 0.1 | 5 |
Benzene | 71-43-2 | 78 | 1 | 0.2 | 6 | cs
1,2-Dichloroethane | 107-06-2 | 62 | 0 | 0.07 | 5 |
Trichloroethene | 79-01-6 | 95 | 1 | 0.2 | 8 | cs
Methylcyclohexane | 108-87-2 | 83 | 1 | 0.05 | 7 |
1,2-Dichloropropane | 78-87-5 | 63 | 1 | 0.2 | 7 |
Bromodichloromethane | 75-27-4 | 83 | 1 | 0.3 | 7 |
cis-1,3-Dichloropropene | 10061-01-5 | 75 | 1 | 0.3 | 9 |
4-Methyl-2-pentanone | 108-10-1 | 43 | 1 | 0.03 | 10 | k
Toluene | 108-88-3 | 91 | 1 | 0.3 | 8 | cs
trans-1,3-Dichloropropene | 10061-02-6 | 75 | 1 | 0.3 | 9 |
1,1,2-Trichloroethane | 79-00-5 | 97 | 1 | 0.2 | 9 |
Tetrachloroethene | 127-18-4 | 164 | 1 | 0.1 | 8 | c
2-Hexanone | 591-78-6 | 43 | 1 | 0.01 | 10 | k
Dibromochloromethane | 124-48-1 | 129 | 1 | 0.2 | 4 |
1,2-Dibromoethane | 106-93-4 | 107 | 1 | 0.2 | 5 |
Chlorobenzene | 108-90-7 | 112 | 1 | 0.4 | 12 | s
Ethylbenzene | 100-41-4 | 91 | 1 | 0.4 | 8 | c
m,p-Xylene | 179601-23-1 | 106 | 1 | 0.2 | 8 | c
o-Xylene | 95-47-6 | 106 | 1 | 0.2 | 8 |
Styrene | 100-42-5 | 104 | 1 | 0.2 | 8 |
Bromoform | 75-25-2 | 173 | 2 | 0.1 | 4 |
Isopropylbenzene | 98-82-8 | 105 | 2 | 0.4 | 8 |
1,1,2,2-Tetrachloroethane | 79-34-5 | 83 | 1 | 0.2 | 11 |
1,3-Dichlorobenzene | 541-73-1 | 146 | 2 | 0.5 | 12 |
1,4-Dichlorobenzene | 106-46-7 | 146 | 2 | 0.6 | 12 | c
1,2-Dichlorobenzene | 95-50-1 | 146 | 2 | 0.6 | 12 |
1,2-Dibromo-3-chloropropane | 96-12-8 | 75 | 2 | 0.01 | 11 |
1,2,4-Trichlorobenzene | 120-82-1 | 180 | 2 | 0.4 | 12 |
1,2,3-Trichlorobenzene | 87-61-6 | 180 | 2 | 0.4 | 12 |
"""

# name | CAS | ion | internal standard | minutes | recovery limits
DMCS = """
Vinyl chloride-d3 | 6745-35-3 | 65 | 0 | 2.05 | 60 | 135
Chloroethane-d5 | 19199-91-8 | 69 | 0 | 2.61 | 70 | 130
1,1-Dichloroethene-d2 | 22280-73-5 | 63 | 0 | 3.17 | 60 | 125
2-Butanone-d5 | 24313-50-6 | 46 | 0 | 5.93 | 40 | 130
Chloroform-d | 865-49-6 | 84 | 0 | 6.52 | 70 | 125
1,2-Dichloroethane-d4 | 17060-07-0 | 65 | 0 | 7.88 | 70 | 125
Benzene-d6 | 1076-43-3 | 84 | 1 | 7.62 | 70 | 125
1,2-Dichloropropane-d6 | 93952-08-0 | 67 | 1 | 8.71 | 70 | 120
Toluene-d8 | 2037-26-5 | 98 | 1 | 9.84 | 80 | 120
trans-1,3-Dichloropropene-d4 | 93951-86-1 | 79 | 1 | 10.14 | 60 | 125
2-Hexanone-d5 | 4840-82-8 | 63 | 1 | 10.97 | 45 | 130
1,1,2,2-Tetrachloroethane-d2 | 33685-54-0 | 84 | 1 | 13.79 | 65 | 120
1,2-Dichlorobenzene-d4 | 2199-69-1 | 152 | 2 | 14.63 | 80 | 120
"""

SURROGATES = """
Dibromofluoromethane | 1868-53-7 | 113 | 0 | 6.71 | 80 | 120
1,2-Dichloroethane-d4 | 17060-07-0 | 65 | 0 | 7.88 | 75 | 125
Toluene-d8 | 2037-26-5 | 98 | 1 | 9.84 | 80 | 120
4-Bromofluorobenzene | 460-00-4 | 95 | 2 | 13.66 | 75 | 125
"""

FLUOROBENZENE = Compound("Fluorobenzene", "462-06-6", "96", 8.06)
DIFLUOROBENZENE = Compound("1,4-Difluorobenzene", "540-36-3", "114", 8.11)
LATER_STANDARDS = (
    Compound("Chlorobenzene-d5", "3114-55-4", "117", 11.82),
    Compound("1,4-Dichlorobenzene-d4", "3855-82-1", "152", 14.35),
)

BFB_8260D = (
    *(Ion("50", "95"), Ion("75", "95"), Ion("95", "95"), Ion("96", "95", 5, 9), Ion("173", "174", None, 2)),
    *(Ion("174", "95", 50, 200), Ion("175", "174", 5, 9), Ion("176", "174", 95, 105)),
    Ion("177", "176", 5, 10),
)
BFB_CLP = (Ion("50", "95", 15, 40), Ion("75", "95", 30, 80), *BFB_8260D[2:])

WATER = Preparation("5030B", "Purge_and_Trap", 5, level="Low", preservative="HCl")
PREPARATIONS = {
    "water": WATER,
    "leachate": WATER,
    "soil": Preparation("5035A", "Purge_and_Trap", 5, level="Low", preservative="Sodium_Bisulfate"),
    "medium_soil": Preparation("5035A", "Purge_and_Trap", 5, 5000, 100, (), "Medium", "Methanol"),
}
LEVELS = (25, 50, 250, 500, 1000)


def method_8260d(matrix: str) -> Method:
    return _volatiles(for_matrix(PREPARATIONS, matrix), LEVELS, ketones=2)


def clp_low_medium(matrix: str) -> Method:
    return _volatiles(for_matrix(PREPARATIONS, matrix), LEVELS, ketones=2, package="VOA_Low_Med")


def clp_trace(matrix: str) -> Method:
    preparation = for_matrix({"water": replace(WATER, aliquot=25, level="Trace")}, matrix)
    return _volatiles(preparation, (12.5, 25, 125, 250, 500), ketones=10, package="VOA_Trace")


def _volatiles(
    preparation: Preparation, levels: tuple[float, ...], ketones: int, package: str = ""
) -> Method:
    mid = levels[2]
    first = DIFLUOROBENZENE if package else FLUOROBENZENE
    standards = tuple(replace(standard, mid=mid) for standard in (first, *LATER_STANDARDS))
    surrogates = tuple(
        Compound(
            *(name, cas, ion, float(minutes), levels, mid),
            standard=standards[int(standard)].name,
            spike=Spike(mid, int(low), int(high)),
        )
        for name, cas, ion, standard, minutes, low, high in rows(DMCS if package else SURROGATES)
    )
    targets = []
    for place, (name, cas, ion, standard, min_rrf, dmc, marks) in enumerate(rows(TARGETS)):
        scale = ketones if "k" in marks else 1
        spike = Spike(mid * scale, 70, 130, 20)
        target = Compound(
            *(name, cas, ion, 1.52 + 0.28 * place, tuple(scale * level for level in levels), mid * scale),
            min_rrf=float(min_rrf),
            standard=standards[int(standard)].name,
            surrogates=(surrogates[int(dmc)].name,) if package else tuple(s.name for s in surrogates),
            common="c" in marks,
            spike=spike if "s" in marks or not package else None,
            lcs=None if package else spike,
        )
        targets.append(target)
    method = Method(
        "8260D",
        "volatiles",
        tuple(targets),
        surrogates,
        preparation,
        standards,
        BFB_8260D,
        retention_shift=10,
    )
    if not package:
        return method
    return replace(
        method,
        client_id="SFAM01.1",
        package=package,
        tune=BFB_CLP,
        digits=2,
        opening_limit=25,
        closing_limit=50,
    )
