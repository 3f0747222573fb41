"""Small two-column sequences at stage 2b. Each case has an instrument of its own, and is sound until it is edited.

A case's field sample holds the detect HIT, reported from column A, and the non-detect MISS.
An injection is named for its step and column, as in "open A". A step alone means both columns.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from tests.build import document, node, qualifiers, review

ECD = ["pesticides", "aroclors"]
SOUND = ("", "U")
TCX, DDT, DDE, DDD = "877-09-8", "50-29-3", "72-55-9", "72-54-8"
ENDRIN, ALDEHYDE, KETONE = "72-20-8", "7421-93-4", "53494-70-5"
OPENED = datetime(2026, 3, 6, 6)
LEVELS = (1, 2, 4, 8, 16)
_QC = "Instrument_Performance_Check_"
_CCV = "Continuing_Calibration_Verification"
# The type of each step, and its hour from the opening blank.
STEPS = {
    "florisil": ("Florisil_Cartridge_Check", -30),
    "gpc": ("GPC_Calibration_Check", -29),
    "resc": (_QC + "Resolution", -73),
    "ical": ("Initial_Calibration", -72),
    "ical_pem": (_QC + "PEM", -69),
    "ical_blank": ("Instrument_Blank", -68.5),
    "icv": ("Initial_Calibration_Verification", -68),
    "first_blank": ("Instrument_Blank", 0),
    "pem": (_QC + "PEM", 0.25),
    "open": (_CCV, 0.5),
    "mb": ("Method_Blank", 1),
    "lcs": ("Laboratory_Control_Sample", 1.25),
    "ms": ("Matrix_Spike", 1.5),
    "msd": ("Matrix_Spike_Duplicate", 1.75),
    "gpc_blank": ("Cleanup_Blank", 2),
    "sulfur_blank": ("Cleanup_Blank", 2.25),
    "sample": ("Field_Sample", 3),
    "neighbour": ("Field_Sample", 4),
    "last_blank": ("Instrument_Blank", 7.75),
    "close": (_CCV, 8),
    "close_pem": (_QC + "PEM", 8.25),
}
_OPTIONAL = {"ical_pem", "ical_blank", "icv", "sulfur_blank", "close_pem", "gpc", "gpc_blank", "neighbour"}
_PESTICIDES_ONLY = {"florisil", "resc", "pem"}
_SPIKED = ("lcs", "ms", "msd")


@dataclass
class Case:
    """`peaks` and `analytes` map (injection, analyte) to elements; `peaks` may add a PeakID to the key.

    What either maps to None is left out. `runs` maps an injection to elements of its Analysis.
    """

    peaks: dict = field(default_factory=dict)
    analytes: dict = field(default_factory=dict)
    runs: dict = field(default_factory=dict)
    hours: dict = field(default_factory=dict)
    without: tuple = ()
    extra: tuple = ()
    targets: dict = field(default_factory=lambda: {"HIT": "20", "MISS": None})
    peak_count: int = 1
    levels: tuple = LEVELS
    reported: dict = field(default_factory=dict)
    cleanups: dict = field(default_factory=dict)  # by step, the elements of each kind of cleanup
    types: dict = field(default_factory=dict)  # a standard's QCType, where it is not the usual
    confirmation: str = ""
    linked: bool = True


def ccv(analyte, difference, injection="open"):
    return {(injection, analyte): {"PercentDifference": difference}}


def both(injection, *peak, **elements):
    return {(injection, analyte, *peak): elements for analyte in ("HIT", "MISS")}


class Writer:
    def __init__(self, name, case, pesticides):
        self.name, self.case, self.pesticides = name, case, pesticides

    def has(self, step, column=""):
        usual = step not in _OPTIONAL and (self.pesticides or step not in _PESTICIDES_ONLY)
        return (usual or step in self.case.extra) and not {step, f"{step} {column}"} & set(self.case.without)

    def edits(self, table, step, column, *key):
        merged = {}
        for injection in (step, f"{step} {column}"):
            own = table.get((injection, *key) if key else injection, {})
            if own is None:
                return None
            merged |= own
        return merged

    def analyte(self, step, column, analyte, level=4):
        case = self.case
        if (edits := self.edits(case.analytes, step, column, analyte)) is None:
            return ""
        is_surrogate = analyte == TCX
        own = {
            "ClientAnalyteID": analyte,
            "AnalyteType": "Surrogate" if is_surrogate else "Target",
            "ResultType": "=",
        }
        peak = {"RetentionTime": "10.00"}
        if step == "curve":
            peak = {"MeanRetentionTime": "10.00", "PercentRSD": "5.0" if len(case.levels) > 1 else None}
            peak |= {"MeanRetentionTimeLimitLow": "9.95", "MeanRetentionTimeLimitHigh": "10.05"}
        elif "Blank" in STEPS[step][0] or step in (*_SPIKED, "sample", "neighbour"):
            own |= (
                {"PercentRecovery": 90, "PercentRecoveryLimitLow": 30, "PercentRecoveryLimitHigh": 150}
                if is_surrogate
                else self.result(step, analyte)
            )
            if (own | edits)["ResultType"] != "=" and not self.edits(case.peaks, step, column, analyte):
                return node("Analyte", **own | edits)
        else:
            own |= {"ExpectedResult": level, "ExpectedResultUnits": "ng"}
            if step in ("florisil", "gpc"):
                own["PercentRecovery"] = "100"
            elif step not in ("ical", "resc"):
                peak["PercentDifference"] = "1.0"
            if "pem" in step and analyte in (DDT, ENDRIN):
                own["PercentBreakdown"] = "2.0"
            if self.pesticides and level == 4:
                peak["Resolution"] = "99.0"
        peaks = [
            node(
                "Peak",
                PeakID=number,
                **peak
                | self.edits(case.peaks, step, column, analyte)
                | self.edits(case.peaks, step, column, analyte, number),
            )
            for number in range(1, 1 + (1 if is_surrogate else case.peak_count))
            if self.edits(case.peaks, step, column, analyte, number) is not None
        ]
        return node("Analyte", *peaks, **own | edits)

    def result(self, step, analyte):
        value = self.case.targets.get(analyte) if step in ("sample", "ms", "msd") else None
        own = {"ResultUnits": "ug/L", "DetectionLimit": "0.5", "QuantitationLimit": "5"}
        if step in _SPIKED:
            own |= {
                "AnalyteType": "Spike",
                "ExpectedResult": "100",
                "PercentRecovery": "100",
                "RPDLimitHigh": 30,
            }
            own |= {"PercentRecoveryLimitLow": 50, "PercentRecoveryLimitHigh": 150}
            value = 100 + float(value or 0)
        return own | {"Result": value, "ResultType": "Not_Detected" if value is None else "="}

    def preparation(self, step):
        kinds = {}
        if step in ("mb", "sample", "neighbour", *_SPIKED):
            kinds = {kind: {} for kind in ("Florisil", "GPC") if kind.lower() in self.case.extra}
            kinds |= {"Florisil": {}} if self.pesticides else {}
        elif step in ("florisil", "gpc", "gpc_blank", "sulfur_blank"):
            kinds = {{"f": "Florisil", "g": "GPC", "s": "Sulfur"}[step[0]]: {}}
        usual = {"PreparationPlusCleanupType": "Cleanup", "CleanedUpDate": "2026-03-05T00:00:00"}
        steps = [
            node(
                "PreparationPlusCleanup",
                **usual | {"CleanupType": kind, "CleanupBatch": f"{self.name}-{kind}"} | own,
            )
            for kind, own in (kinds | self.case.cleanups.get(step, {})).items()
        ]
        if step in ("mb", "sample", "neighbour", *_SPIKED):
            own = {"PreparationBatch": self.name, "PreparedDate": "2026-03-04T09:00:00"}
            steps.append(node("PreparationPlusCleanup", PreparationPlusCleanupType="Preparation", **own))
        return steps

    def analysis(self, step, column, level=4, place=0):
        case, stem = self.case, f"{self.name}-{{}}-{column}"
        hour = case.hours.get(step, STEPS[step][1]) + place / 2
        own = {
            "LabAnalysisID": stem.format(step + str(place or "")),
            "InstrumentID": self.name,
            "Column": column,
        }
        own |= {"AnalysisType": "Initial", "AnalyzedDate": (OPENED + timedelta(hours=hour)).isoformat()}
        if case.linked:
            own["RunBatch"] = stem.format("ical")
            if STEPS[step][1] >= 0:
                own |= {"AnalysisBatch": stem.format("first_blank"), "AnalysisBatchEnd": stem.format("close")}
        if step == "ical":
            own["AnalysisGroupID"] = stem.format("curve")
        held = [self.analyte(step, column, analyte, level) for analyte in self.names(step)]
        return node("Analysis", *self.preparation(step), *held, **own | self.edits(case.runs, step, column))

    def names(self, step):
        added = [key[1] for key in self.case.analytes if key[0].split()[0] == step]
        return dict.fromkeys([*self.case.targets, TCX, *added])

    def standard(self, step, column):
        if step == "ical":
            held = [self.analysis(step, column, level, place) for place, level in enumerate(self.case.levels)]
            listed = [
                name
                for name in self.names(step)
                if self.edits(self.case.analytes, step, column, name) is not None
            ]
            summary = [self.analyte("curve", column, name) for name in listed]
            held.append(node("AnalysisGroup", *summary, AnalysisGroupID=f"{self.name}-curve-{column}"))
        else:
            held = [self.analysis(step, column)]
        linkage = "RunBatch" if STEPS[step][1] < 0 else "AnalysisBatch"
        own = {
            "LabInstrumentQCID": f"{self.name}-{step}-{column}",
            "QCType": self.case.types.get(step, STEPS[step][0]),
        }
        return node(
            "InstrumentQC",
            *held,
            ClientMethodID="METHOD",
            QCLinkage=linkage if self.case.linked else None,
            **own,
        )

    def sample(self, step, columns):
        results = [
            node(
                "ReportedResult",
                **{
                    "ClientAnalyteID": analyte,
                    "AnalyteType": "Target",
                    "LabAnalysisID": f"{self.name}-{step}-{columns[0]}",
                }
                | self.result(step, analyte)
                | self.case.reported.get((step, analyte), {}),
            )
            for analyte in self.case.targets
        ]
        is_field = step == "sample"
        return node(
            "SamplePlusMethod",
            node("Characteristic", CharacteristicType="Temperature", CharacteristicValue=4),
            *results,
            *(self.analysis(step, column) for column in columns),
            self.case.confirmation * is_field,
            ClientSampleID=self.name if is_field else f"{self.name}-{step}",
            OriginalClientSampleID=self.name if step in ("ms", "msd") else None,
            ClientMethodID="METHOD",
            MatrixID="Water",
            QCType=STEPS[step][0],
            CollectedDate="2026-03-02T09:00:00",
        )

    def nodes(self):
        for step, (kind, _) in STEPS.items():
            columns = [column for column in "AB" if self.has(step, column)]
            if "Blank" in kind or step in (*_SPIKED, "sample", "neighbour"):
                yield self.sample(step, columns[: 1 if step in _SPIKED else 2]) if columns else ""
            else:
                yield from (self.standard(step, column) for column in columns)


def reviewed(method, cases, project=None, **header):
    pesticides = method in ("pesticides", "8081B")
    nodes = [each for name, case in cases.items() for each in Writer(name, case, pesticides).nodes()]
    return review(document(method, *nodes, **{"stage": "2b"} | header), project)


def check(method, cases, project=None, **header):
    """`cases` maps a name to its `Case` and its targets' qualifiers, with ? for judgment. A bystander stays sound."""
    cases = cases | {"bystander": (Case(), SOUND)}
    done = reviewed(method, {name: case for name, (case, _) in cases.items()}, project, **header)
    found = qualifiers(done)
    verdicts = {
        name: tuple(found[name, target] for target in case.targets) for name, (case, _) in cases.items()
    }
    wrong = {
        name: (verdicts[name], expected)
        for name, (_, expected) in cases.items()
        if verdicts[name] != expected
    }
    assert not wrong, f"found and expected: {wrong}"
    return done


def rules(done, name, *checks):
    """The rows of the tables, without their fraction, that these checks found in one case."""
    own = done.findings.filter(
        done.findings["check"].is_in(checks), done.findings["outcome"] != "not_evaluated"
    )
    return sorted(
        {
            rule.split(".")[-1]
            for rule, run in own.select("rule", "analysis_id").rows()
            if run.startswith(name + "-")
        }
    )
