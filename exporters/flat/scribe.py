"""scribe_LabResults.csv: the field samples' results, for the import wizard of EPA's Scribe."""

from pathlib import Path

import polars as pl

from sedd._model.decimals import shown

from ...engine.review import Review
from ..csv_text import write_csv
from ..formats import WriteOptions
from .described import reason_codes, result_type_code, us_date, with_details, yes_no

_DAY = "%m/%d/%Y"


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    rows = with_details(review, review._trail.results)
    # Scribe's key is sample, analysis, analyte and units, so what else tells two results apart goes in Analysis.
    phase = pl.when(pl.col("phase") != "total").then(pl.format("({})", "phase"))
    table = rows.select(
        Site_No="site",
        Samp_No="sample_id",
        Matrix_ID=pl.col("matrix_id").str.replace_all("_", " "),
        Sample_Type_Code=pl.col("qc_type").str.replace_all("_", " "),
        SubSample_Amount=shown("amount", 10),
        SubSample_Amount_Unit=pl.when(pl.col("amount").is_not_null()).then("amount_units"),
        Analysis=pl.concat_str("test", phase, separator=" ", ignore_nulls=True),
        Analyte="analyte_name",
        Analytical_Method="method",
        Result=pl.when(pl.col("final").is_not_null()).then("final_text"),
        Result_Modifier=pl.when(pl.col("result_type") == ">").then(pl.lit(">")),
        Result_Qualifier="qualifier",
        Result_Text=pl.when(pl.col("final").is_null()).then("value_text"),
        Result_Type_Code=result_type_code(),
        Result_Units=pl.col("units").fill_null("none"),
        Date_Analyzed=us_date("analyzed", _DAY),
        Date_Collected=us_date("collected", _DAY),
        Date_Extracted=us_date("prepared", _DAY),
        Date_Received=us_date("received", _DAY),
        Basis=pl.when(pl.col("basis").is_in(["Dry", "Wet"])).then("basis"),
        CAS_NO="analyte_id",
        Detected=yes_no(pl.col("detected")),
        Dilution_Factor="dilution_text",
        EDD_File_Name="file",
        Extraction_Method="prep_method",
        Final_Volume="final_amount_text",
        Final_Volume_Unit="final_amount_units",
        Lab_Batch_No="sdg",
        Lab_Coc_No="custody_id",
        Lab_Location_ID="location_id",
        Lab_Name="laboratory",
        Lab_Result_Qualifier="lab_qualifiers",
        Lab_Samp_No="lab_sample_id",
        MDL="dl_text",
        MDL_Units=pl.when(pl.col("dl").is_not_null()).then("units"),
        Percent_Moisture=shown(100 - pl.col("solids"), 10),
        Percent_Solids=shown("solids", 10),
        QA_Comment=pl.col("reasons").str.head(250),
        QA_UserName="reviewer",
        QC_Type="qc_type",
        Quantitation_Limit="ql_text",
        Quantitation_Limit_Units=pl.when(pl.col("ql").is_not_null()).then("units"),
        Reportable_Result=pl.lit("Yes"),
        Reporting_Limit="ql_text",
        Reporting_Limit_Units=pl.when(pl.col("ql").is_not_null()).then("units"),
        Test_Type="analysis_type",
        Total_Or_Disolved=yes_no(pl.col("phase") == "dissolved", "D", "T"),  # Scribe's spelling
        Validation_Level="validation_label",
        Comments=reason_codes(),
    )
    write_csv(table, folder / "scribe_LabResults.csv", "excel")
