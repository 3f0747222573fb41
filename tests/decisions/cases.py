"""One small deliverable, whose automatic qualifiers follow from NFG Volatiles Tables 6 and 7."""

import sys

import sedd
from sedd._cli.app import main
from tests.build import analysis, document, result, sample, surrogate

HEADER = "sample_id,method,analyte_id,qualifier,result,reason,reviewer"
BENZENE, TOLUENE, VINYL = "71-43-2", "108-88-3", "75-01-4"


def deliverable(benzene="20.0", recovery=50, more=(), names=("S1", "S2"), **header):
    """S1's surrogate is low (J- and UJ), and its reanalysis is sound. The blank makes the toluene detects U."""
    again = analysis(result(BENZENE, "26.0", "Analyte"), name="A2", analyzed=4, AnalysisType="Reanalysis")
    named = {"AnalyteName": "Benzene"}
    return document(
        "volatiles",
        sample(
            names[0],
            *(result(BENZENE, benzene, **named), result(TOLUENE, "2.0"), result(VINYL)),
            *(analysis(surrogate(recovery)), again),
        ),
        sample(names[1], result(BENZENE, "8.0", **named), result(TOLUENE, "3.0"), result(VINYL)),
        sample("MB", result(BENZENE, **named), result(TOLUENE, "1.0"), result(VINYL), kind="Method_Blank"),
        *more,
        **header,
    )


def write(path, text):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def decided(folder, *rows, header=HEADER, text=None):
    decisions = write(folder / "decisions.csv", "\n".join([header, *rows]) + "\n")
    return sedd.review(write(folder / "sdg.xml", text or deliverable()), decisions=decisions)


def row(review, sample_id, analyte_id):
    return review.results.filter(sample_id=sample_id, analyte_id=analyte_id).row(0, named=True)


def verdict(review, sample_id, analyte_id):
    found = row(review, sample_id, analyte_id)
    return found["qualifier"], found["result"], found["detected"]


def refusals(review):
    return review.findings.filter(figure="decision")["message"].to_list()


def key(review, **equal):
    return review.findings.filter(**equal)["finding_key"].item()


def run(capsys, *arguments):
    """The command's exit status, and all that it printed."""
    before, sys.argv = sys.argv, ["sedd", *map(str, arguments)]
    try:
        main()
    except SystemExit as end:
        printed = capsys.readouterr()
        return end.code, printed.out + printed.err
    finally:
        sys.argv = before
