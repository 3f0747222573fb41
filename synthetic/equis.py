"""A stage 2a deliverable of a one-column method, rewritten as the zip of an EQuIS three-file EDD."""

from collections.abc import Iterator
from io import BytesIO
from zipfile import ZipFile, ZipInfo

from synthetic.tree import Fields, Node

KEY = "sys_sample_code lab_anl_method_name analysis_date total_or_dissolved column_number test_type"
COLUMNS = {
    "LabSample_v1": """sys_sample_code sample_name sample_matrix_code sample_type_code sample_source
        parent_sample_code sample_delivery_group sample_date sys_loc_code start_depth end_depth depth_unit
        chain_of_custody sent_to_lab_date sample_receipt_date sampler sampling_company_code sampling_reason
        sampling_method task_code collection_quarter composite_yn composite_desc sample_class custom_field_1
        custom_field_2 custom_field_3 comment""",
    "TestResultsQC_v1": f"""{KEY} lab_matrix_code analysis_location basis container_id dilution_factor
        prep_method prep_date leachate_method leachate_date lab_name_code qc_level lab_sample_id
        percent_moisture subsample_amount subsample_amount_unit analyst_name instrument_id comment
        preservative final_volume final_volume_unit cas_rn chemical_name result_value result_error_delta
        result_type_code reportable_result detect_flag lab_qualifiers validator_qualifiers
        interpreted_qualifiers organic_yn method_detection_limit reporting_detection_limit quantitation_limit
        result_unit detection_limit_unit tic_retention_time result_comment lab_sdg qc_original_conc
        qc_spike_added qc_spike_measured qc_spike_recovery qc_dup_original_conc qc_dup_spike_added
        qc_dup_spike_measured qc_dup_spike_recovery qc_rpd qc_spike_lcl qc_spike_ucl qc_rpd_cl
        qc_spike_status qc_dup_spike_status qc_rpd_status validated_yn stat_type value_type uncertainty
        minimum_detectable_conc critical_value counting_error""",
    "TestBatch_v1": f"{KEY} test_batch_type test_batch_id",
}
SAMPLE_TYPES = {
    "Field_Sample": "N",
    "Field_Duplicate": "FD",
    "Field_Blank": "FB",
    "Method_Blank": "LB",
    "Laboratory_Control_Sample": "BS",
    "Matrix_Spike": "MS",
    "Matrix_Spike_Duplicate": "SD",
}
RESULT_TYPES = {"Target": "TRG", "Spike": "SC", "Surrogate": "SUR", "TIC": "TIC"}


def equis_zip(header: Node) -> bytes:
    """Samples of a type that EQuIS lacks are left out, and so are dilutions' first runs."""
    samples = {s["ClientSampleID"]: s for s in header.children if s["QCType"] in SAMPLE_TYPES}
    tables = {
        "LabSample_v1": [_sample(sample) for sample in samples.values()],
        "TestResultsQC_v1": [row for sample in samples.values() for row in _results(sample, samples)],
        "TestBatch_v1": [row for sample in samples.values() for row in _batches(sample)],
    }
    packed = BytesIO()
    # Stored, with a fixed date and system: compressed bytes depend on the zlib at hand.
    with ZipFile(packed, "w") as archive:
        for table, rows in tables.items():
            columns = COLUMNS[table].split()
            lines = [columns, *([row.get(column, "") for column in columns] for row in rows)]
            member = ZipInfo(f"{header['LabDataPackageID']}.{table}.txt", (2026, 3, 31, 16, 0, 0))
            member.create_system = 0
            archive.writestr(member, "#" + "".join("\t".join(line) + "\r\n" for line in lines))
    return packed.getvalue()


def _date(stamp: str) -> str:
    return f"{stamp[:2]}/{stamp[2:4]}/{stamp[4:8]} {stamp[9:]}" if stamp else ""


def _matrix(sample: Node) -> str:
    return "SO" if sample["MatrixID"] == "Soil" else "WG" if "CollectedDate" in sample else "WQ"


def _sample(sample: Node) -> Fields:
    return {
        "sys_sample_code": sample["ClientSampleID"],
        "sample_name": sample["ClientSampleID"],
        "sample_matrix_code": _matrix(sample),
        "sample_type_code": SAMPLE_TYPES[sample["QCType"]],
        "sample_source": "Field" if sample["QCType"].startswith("Field") else "Lab",
        "parent_sample_code": sample.get("OriginalClientSampleID"),
        "sample_delivery_group": sample["LabReportingBatch"],
        "sample_date": _date(sample.get("CollectedDate")),
        "sample_receipt_date": _date(sample.get("LabReceiptDate")),
    }


def _method(node: Node) -> str:
    """EPA's water methods are numbered under 2000, and SW-846's over."""
    return ("E" if node["ClientMethodID"].startswith("1") else "SW") + node["ClientMethodID"]


def _key(sample: Node, analysis: Node) -> Fields:
    test_type = "initial" if analysis["AnalysisType"] == "Initial" else "dilution"
    method, phase = _method(sample), "T" if analysis.get("ResultBasis") == "Total" else "N"
    values = (sample["ClientSampleID"], method, _date(analysis["AnalyzedDate"]), phase, "NA", test_type)
    return dict(zip(KEY.split(), values, strict=True))


def _batches(sample: Node) -> Iterator[Fields]:
    for analysis in sample.find_all("Analysis"):
        prepared = analysis.find("PreparationPlusCleanup")["PreparationBatch"]
        for kind, batch in (("Prep", prepared), ("Analysis", analysis["AnalysisBatch"])):
            yield _key(sample, analysis) | {"test_batch_type": kind, "test_batch_id": batch}


def _results(sample: Node, samples: dict[str, Node]) -> Iterator[Fields]:
    solids = sample.find_all("Characteristic", CharacteristicType="Percent_Solids")
    for analysis in sample.find_all("Analysis"):
        preparation = analysis.find("PreparationPlusCleanup")
        test = _key(sample, analysis) | {
            "lab_matrix_code": _matrix(sample),
            "analysis_location": "LB",
            "basis": analysis.get("ResultBasis", "NA").replace("Total", "NA"),
            "dilution_factor": analysis["DilutionFactor"],
            "prep_method": _method(preparation),
            "prep_date": _date(preparation["PreparedDate"]),
            "lab_name_code": sample["LabID"],
            "lab_sample_id": sample["LabSampleID"],
            "percent_moisture": f"{100 - float(solids[0]['CharacteristicValue']):.1f}" if solids else "",
            "subsample_amount": preparation.get("AliquotAmount"),
            "subsample_amount_unit": preparation.get("AliquotAmountUnits"),
            "instrument_id": analysis["InstrumentID"],
            "preservative": sample.get("Preservative"),
            "final_volume": preparation.get("FinalAmount"),
            "final_volume_unit": preparation.get("FinalAmountUnits"),
            "lab_sdg": sample["LabReportingBatch"],
        }
        organic = {"organic_yn": "N" if sample["ClientMethodID"].startswith("6") else "Y"}
        reported = sample.find_all("ReportedResult", LabAnalysisID=analysis["LabAnalysisID"])
        for result in reported + analysis.find_all("Analyte", AnalyteType="Surrogate"):
            yield test | _result(result) | _spike(sample, result, samples) | organic


def _result(result: Node) -> Fields:
    return {
        "cas_rn": result["ClientAnalyteID"],
        "chemical_name": result["AnalyteName"],
        "result_value": result.get("Result"),
        "result_type_code": RESULT_TYPES[result["AnalyteType"]],
        "reportable_result": "Yes",
        "detect_flag": "Y" if "Result" in result else "N",
        "lab_qualifiers": result.get("LabQualifiers"),
        "method_detection_limit": result.get("DetectionLimit"),
        "reporting_detection_limit": result.get("QuantitationLimit"),
        "quantitation_limit": result.get("QuantitationLimit"),
        "result_unit": result["ResultUnits"],
        "detection_limit_unit": result.get("DetectionLimitUnits"),
        "tic_retention_time": result.get("RetentionTime"),
        "validated_yn": "N",
    }


def _spike(sample: Node, result: Node, samples: dict[str, Node]) -> Fields:
    if "PercentRecovery" not in result:
        return {}
    spiked = result["AnalyteType"] == "Spike"
    qc = "qc_dup" if spiked and sample["QCType"] == "Matrix_Spike_Duplicate" else "qc"
    low, high = result["PercentRecoveryLimitLow"], result["PercentRecoveryLimitHigh"]
    fields = {
        f"{qc}_spike_added": result["ExpectedResult"],
        f"{qc}_spike_measured": result["Result"],
        f"{qc}_spike_recovery": result["PercentRecovery"],
        f"{qc}_spike_status": "" if float(low) <= float(result["PercentRecovery"]) <= float(high) else "*",
        "qc_spike_lcl": low,
        "qc_spike_ucl": high,
    }
    if spiked and "OriginalClientSampleID" in sample:
        parent = samples[sample["OriginalClientSampleID"]]
        original = parent.find("ReportedResult", ClientAnalyteID=result["ClientAnalyteID"])
        fields[f"{qc}_original_conc"] = original.get("Result", "0")
    if "RPD" in result:
        fields |= {"qc_rpd": result["RPD"], "qc_rpd_cl": result["RPDLimitHigh"]}
        fields["qc_rpd_status"] = "*" if float(result["RPD"]) > float(result["RPDLimitHigh"]) else ""
    return fields
