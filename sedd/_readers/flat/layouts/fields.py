"""What a column of a flat EDD can mean. A layout gives each of these fields its column."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import polars as pl

from sedd.schemas.values import valid_values

Kind = Literal["text", "code", "number", "date", "time"]


@dataclass(frozen=True)
class Field:
    kind: Kind
    meaning: str


FIELDS = {
    "sample_id": Field("text", "the client's name for the sample"),
    "sample_key": Field("text", "what ties tables together, if not sample_id"),
    "sample_suffix": Field(
        "text", "what tells samples of one name apart, such as a depth; it is added to their names"
    ),
    "lab_sample_id": Field("text", "the laboratory's name for it"),
    "sample_type": Field("code", "field sample, blank, spike, calibration check"),
    "sample_source": Field("code", "field or laboratory"),
    "matrix": Field("code", "water, soil"),
    "parent_id": Field("text", "the sample that a spike or duplicate was made from"),
    "sdg": Field("text", "sample delivery group"),
    "lab": Field("text", "the laboratory"),
    "project": Field("text", "the project"),
    "location": Field("text", "where it was collected"),
    "custody_id": Field("text", "chain of custody"),
    "collected_date": Field("date", "when it was collected; every date may hold its time"),
    "collected_time": Field("time", "its time, if in a column of its own"),
    "received_date": Field("date", "when the laboratory received it"),
    "received_time": Field("time", "its time"),
    "preservative": Field("text", "chemical preservative"),
    "temperature": Field("number", "on receipt, in degrees Celsius"),
    "ph": Field("number", "on receipt"),
    "percent_solids": Field("number", "0 to 100"),
    "percent_moisture": Field("number", "0 to 100"),
    "method": Field("text", "analytical method"),
    "test_name": Field("text", "the test's name or group, if the method has a column of its own"),
    "analyzed_date": Field("date", "when it was analyzed"),
    "analyzed_time": Field("time", "its time"),
    "fraction": Field("code", "total or dissolved"),
    "basis": Field("code", "dry or wet weight"),
    "column": Field("text", "GC column"),
    "test_type": Field("code", "initial, dilution or reanalysis"),
    "dilution_factor": Field("number", "1 if undiluted"),
    "instrument": Field("text", "the instrument"),
    "prep_method": Field("text", "extraction or digestion method"),
    "prep_date": Field("date", "when it was extracted or digested"),
    "prep_time": Field("time", "its time"),
    "leach_method": Field("text", "TCLP or SPLP method"),
    "leach_date": Field("date", "when it was leached"),
    "leach_time": Field("time", "its time"),
    "aliquot_amount": Field("number", "amount of sample taken"),
    "aliquot_units": Field("text", "its units"),
    "final_amount": Field("number", "volume of the extract"),
    "final_units": Field("text", "its units"),
    "prep_batch": Field("text", "preparation batch"),
    "analysis_batch": Field("text", "analysis batch"),
    "leach_batch": Field("text", "leaching batch"),
    "batch_id": Field("text", "a batch of the kind that batch_type names"),
    "batch_type": Field("code", "preparation, analysis or leach"),
    "analyte_id": Field("text", "CAS number or code"),
    "analyte_name": Field("text", "the analyte's name"),
    "analyte_type": Field("code", "target, spike, surrogate, internal standard, TIC"),
    "is_tic": Field("code", "yes for a TIC, if in a column of its own"),
    "result": Field("number", "the result; may be <0.5, ND or 0.3 J"),
    "result_prefix": Field("text", "< or >, if in a column of its own"),
    "units": Field("text", "the result's units"),
    "detected": Field("code", "yes or no"),
    "reportable": Field("code", "no for a superseded result"),
    "lab_qualifiers": Field("text", "the laboratory's flags"),
    "more_qualifiers": Field("text", "further columns of flags, all of which are read"),
    "detection_limit": Field("number", "MDL"),
    "quantitation_limit": Field("number", "LOQ, PQL or RL"),
    "reporting_limit": Field("number", "the limit that non-detects are reported to, if there is a third"),
    "limit_units": Field("text", "if not the result's"),
    "comment": Field("text", "a comment on the result"),
    "spike_added": Field("number", "amount spiked, or a standard's true value"),
    "spike_measured": Field("number", "amount found, if not in result"),
    "spike_units": Field("text", "the units of both, where the result is a recovery"),
    "original_result": Field("number", "the parent's result"),
    "recovery": Field("number", "percent recovery"),
    "recovery_low": Field("number", "its lower limit"),
    "recovery_high": Field("number", "its upper limit"),
    "recovery_mark": Field("text", "holds * where the laboratory marks a failed recovery"),
    "rpd": Field("number", "relative percent difference"),
    "rpd_limit": Field("number", "its limit"),
    "rpd_mark": Field("text", "holds * where the laboratory marks a failed RPD"),
    "dup_spike_added": Field("number", "spike_added, where a duplicate has columns of its own"),
    "dup_spike_measured": Field("number", "likewise"),
    "dup_original_result": Field("number", "likewise"),
    "dup_recovery": Field("number", "likewise"),
    "dup_recovery_mark": Field("text", "likewise"),
}

FIELD_SAMPLES = [
    "Field_Sample", "Field_Duplicate", "Field_Blank", "Trip_Blank", "Equipment_Blank", "Rinsate_Blank",
    "PT_Sample",
]  # fmt: skip
FROM_A_PARENT = [
    "Matrix_Spike", "Matrix_Spike_Duplicate", "Duplicate", "Laboratory_Duplicate", "Post_Digestion_Spike",
    "Serial_Dilution",
]  # fmt: skip
SPIKED = [
    "Matrix_Spike", "Matrix_Spike_Duplicate", "Laboratory_Control_Sample",
    "Laboratory_Control_Sample_Duplicate", "Post_Digestion_Spike", "Standard_Reference_Material",
]  # fmt: skip
SECOND_OF_A_PAIR = ["Matrix_Spike_Duplicate", "Laboratory_Control_Sample_Duplicate", "Duplicate"]
INSTRUMENT_QC = list(valid_values("InstrumentQC", "QCType"))


def is_from_field() -> pl.Expr:
    """A sample of unknown type counts, because its results are reviewed as a field sample's."""
    return pl.col("sample_type").is_in(FIELD_SAMPLES) | ~pl.col("sample_type").is_in(
        meanings()["sample_type"]
    )


def of_kind(kind: Kind) -> list[str]:
    return [name for name, field in FIELDS.items() if field.kind == kind]


@cache
def meanings() -> dict[str, tuple[str, ...]]:
    """What the codes of each coded field may stand for."""
    return {
        "sample_type": (*valid_values("SamplePlusMethod", "QCType"), *INSTRUMENT_QC),
        "sample_source": ("Field", "Lab"),
        "matrix": valid_values("SamplePlusMethod", "MatrixID"),
        "fraction": ("Total", "Dissolved"),
        "basis": ("Dry", "Wet", "None"),
        "test_type": ("Initial", "Dilution", "Reanalysis", "Reinjection", "Confirmation"),
        "batch_type": ("Preparation", "Analysis", "Leach"),
        "analyte_type": valid_values("Analyte", "AnalyteType"),
        "is_tic": ("Yes", "No"),
        "detected": ("Yes", "No"),
        "reportable": ("Yes", "No"),
    }
