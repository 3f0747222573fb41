"""PFAS, PCB congeners and their labels, as laboratories spell them."""

import pytest

from sedd.engine.association.isotope_dilution.compound_names import identify

SPELLINGS = {
    "PFOS": [
        *("Perfluorooctanesulfonic acid (PFOS)", "Perfluorooctane sulphonate", "45298-90-6", "1763231"),
        *("Potassium perfluorooctanesulfonate", "Perfluoro-1-octanesulfonic acid", "Total PFOS"),
    ],
    "PFPeA": ["Perfluoropentanoic acid (PFPA)", "Perfluoro-n-pentanoic acid", "PFPEA", "Perfluoropentanoate"],
    "PFTeDA": ["PFTA", "PFTeA"],
    "6:2FTS": [
        "6:2 FTS",
        "6-2FTS",
        "1H,1H,2H,2H-perfluorooctanesulfonic acid (6:2)",
        "6:2 Fluorotelomer sulfonate",
    ],
    "NMeFOSAA": ["MeFOSAA", "N-MeFOSAA", "N-methylperfluorooctanesulfonamidoacetic acid (NMeFOSAA)"],
    "NEtFOSA": ["N-EtFOSA", "N-ethylperfluoro-1-octanesulfonamide"],
    "NMeFOSE": ["2-(N-methylperfluoro-1-octanesulfonamido) ethanol"],
    "HFPO-DA": ["GenX", "Perfluoro(2-propoxypropanoic) acid", "HFPODA"],
    "ADONA": ["DONA", "958445-44-8"],
    "9Cl-PF3ONS": ["9CL-PF3ONS", "73606-19-6"],
    "PFMBA": ["Perfluoro(4-methoxybutanoic acid)"],
    "linear PFOS": ["L-PFOS", "PFOS (linear)", "Linear PFOS"],
    "branched PFHxS": ["br-PFHxS", "PFHxS branched isomers"],
    "13C8-PFOS": [
        *("13C8 PFOS", "M8PFOS", "13C8PFOS", "PFOS-13C8", "13C8_PFOS_EIS", "13C8-PFOS (Surr)", "¹³C₈-PFOS"),
        *("Perfluoro[13C8]Octanesulfonic Acid (M8PFOS)", "Perfluoro-1-[13C8]octanesulfonic acid"),
    ],
    "13C4-PFOS": ["MPFOS", "13C4 PFOS", "Sodium perfluoro-1-[1,2,3,4-13C4]octanesulfonate"],
    "13C4-PFBA": ["MPFBA", "Perfluoro[13C4]Butanoic Acid (MPFBA)"],
    "13C7-PFUnA": ["M7-PFUDA", "13C7-PFUnDA"],
    "13C2-PFUnA": ["13C2 PFUnA"],
    "13C8-PFOSA": ["13C8 FOSA", "M8FOSA"],
    "13C2-6:2FTS": ["13C2-6:2 FTS", "M2-6:2 FTS", "13C2 6:2 FTS", "13C2-6-2FTS", "M2-6:2FTS", "13C26:2FTS"],
    "13C3-HFPO-DA": ["M3HFPO-DA", "13C3 HFPO-DA", "13C3-GenX"],
    "18O2-PFHxS": ["18O2 PFHxS", "MPFHxS"],
    "D3-NMeFOSAA": ["d3-NMeFOSAA", "D3-MeFOSAA", "d3-N-MeFOSAA", "NMeFOSAA-d3", "d3MeFOSAA"],
    "D3-NMeFOSA": ["D3-N-MeFOSA", "d-N-MeFOSA-M"],
    "D5-NEtFOSAA": ["N-Deuterioethylperfluoro-1-octanesulfonamidoacetic Acid (d5-NEtFOSAA)"],
    "D7-NMeFOSE": ["d7-NMe-FOSE", "d7-N-MeFOSE-M"],
    "13C2-PFHXDA": ["13C2-PFHxDA", "M2PFHxDA"],
    "PCB-77": [
        "PCB 77",
        "PCB077",
        "CB-77",
        "BZ#77",
        "3,3',4,4'-TeCB",
        "33'44'-Tetrachlorobiphenyl",
        "32598-13-3",
    ],
    "PCB-5": ["2,3-DiCB"],
    "PCB-6": ["2,3'-Dichlorobiphenyl"],
    "PCB-123": ["2',3,4,4',5-PeCB", "2,3',4,4',5'-Pentachlorobiphenyl", "2,3',4,4',5'-PeCB (123)"],
    "PCB-209": ["Decachlorobiphenyl", "DeCB"],
    "PCB-20/28": ["PCB-28/20", "PCBs 20 + 28", "PCB 20/PCB 28"],
    "13C-PCB-77": ["77L", "PCB-77L", "13C12-PCB 77", "13C12-3,3',4,4'-TeCB", "13C-PCB77"],
    "13C-PCB-156/157": ["156L/157L", "PCB-156L/157L", "13C12-PCB-156/157"],
    "Total TeCB": ["Total Tetrachlorobiphenyls", "Total Tetra-CB"],
    None: [
        *(
            "PCB-1016",
            "Aroclor 1254",
            "Total PCBs",
            "2-Fluorobiphenyl",
            "4-Bromofluorobenzene",
            "Fluoride",
            "PFK",
        ),
        *("Phenol-d5", "Dichlorodifluoromethane", "Endosulfan I", "1,2-DCB", "HCB", "12", "Chlorfenvinfos"),
    ],
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(name):
    found = {text: each and each.name for text in SPELLINGS[name] for each in [identify([text])]}
    assert found == dict.fromkeys(SPELLINGS[name], name)


def test_a_borrowed_cas_number_makes_no_native_of_a_label_or_an_isomer():
    assert identify(["1763-23-1", "13C8 PFOS"]).name == "13C8-PFOS"
    assert identify(["1763-23-1", "br-PFOS"]).name == "branched PFOS"
    assert identify(["2706-90-3", "PFPA"]).name == "PFPeA"
