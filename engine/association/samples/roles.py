"""What each sample and standard is for, and what it is made of."""

import polars as pl

from ...criteria.fractions import has

FIELD = ("field", "field_duplicate", "field_blank", "pe")  # the samples whose results are qualified
SITE = ("field", "field_duplicate")  # those of them that hold material from the site
BLANKS = (
    "method_blank",
    "field_blank",
    "instrument_blank",
    "storage_blank",
    "cleanup_blank",
    "leachate_blank",
    "icb",
    "ccb",
)

_BY_QC_TYPE = {
    "Field_Sample": "field",
    "Field_Duplicate": "field_duplicate",
    "Field_Blank": "field_blank",
    "Trip_Blank": "field_blank",
    "Equipment_Blank": "field_blank",
    "Rinsate_Blank": "field_blank",
    "PT_Sample": "pe",
    "Method_Blank": "method_blank",
    "Method_Instrument_Blank": "method_blank",
    "Reagent_Blank": "method_blank",
    "Instrument_Blank": "instrument_blank",
    "Storage_Blank": "storage_blank",
    "Cleanup_Blank": "cleanup_blank",
    "Leachate_Extraction_Blank": "leachate_blank",
    "Laboratory_Control_Sample": "lcs",
    "Standard_Reference_Material": "lcs",
    "Laboratory_Control_Sample_Duplicate": "lcsd",
    "Matrix_Spike": "ms",
    "Matrix_Spike_Duplicate": "msd",
    "Duplicate": "duplicate",
    "Laboratory_Duplicate": "duplicate",
    "Post_Digestion_Spike": "post_spike",
    "Serial_Dilution": "serial_dilution",
    "Non_Client_Sample": "non_client",
    "Instrument_Performance_Check": "tune",
    "Instrument_Performance_Check_Tune": "tune",
    "Instrument_Performance_Check_Resolution": "resolution",
    "Instrument_Performance_Check_PEM": "pem",
    "Initial_Calibration": "ical",
    "Initial_Calibration_Verification": "icv",
    "Continuing_Calibration_Verification": "ccv",
    "Initial_Calibration_Blank": "icb",
    "Continuing_Calibration_Blank": "ccb",
    "Interference_Check_Standard_A": "interference_check",
    "Interference_Check_Standard_A/B": "interference_check",
    "Florisil_Cartridge_Check": "florisil",
    "GPC_Calibration_Check": "gpc",
    "Quantitation_Limit_Check_Standard": "low_check",
}
_BY_QC_CATEGORY = {
    "Blank": "method_blank",
    "Blank_Spike": "lcs",
    "Blank_Spike_Duplicate": "lcsd",
    "Spike": "ms",
    "Spike_Duplicate": "msd",
    "Duplicate": "duplicate",
    "Serial_Dilution": "serial_dilution",
}
_FIELD_BLANK = "(?i)^(field|trip|travel|rins|equip|ambient).*blank$"
_MATRICES = {
    "wipe": "wipe",
    "air": r"(^|[^a-z])(air|gas|vapou?r)$",
    "tissue": "tissue|fish|biota",
    "waste": "^waste$|oil$|non.?aq|^product",
    "water": "water|aqueous|leachate|liquid|effluent|^aq$|^w[a-z]?$|^[gsd]w$",
    "soil": "soil|sediment|solid|sludge|sand|^s[oe]?$",
}
_AIR = "air|gas|vapor"


def declared_role() -> pl.Expr:
    """The role that QCType, else QCCategory, gives. Null where neither is known."""
    by_type = pl.col("qc_type").replace_strict(_BY_QC_TYPE, default=None, return_dtype=pl.String)
    by_category = pl.col("qc_category").replace_strict(_BY_QC_CATEGORY, default=None, return_dtype=pl.String)
    # Both spikes of a pair may have one QCType, and differ only in their category.
    second = pl.when(by_type.is_in(["ms", "lcs"]), by_category == by_type + "d").then(by_category)
    from_the_field = pl.when(pl.col("qc_type").str.contains(_FIELD_BLANK)).then(pl.lit("field_blank"))
    return pl.coalesce(second, by_type, from_the_field, by_category)


def role_in_its_fraction() -> pl.Expr:
    """Pesticides have no tune, so their plain Instrument_Performance_Check is the resolution check or the PEM."""
    plain = (pl.col("role") == "tune") & has("performance_mixtures")
    resolves = pl.col("sample_id").str.contains("(?i)res[co]|^res")
    return (
        pl.when(plain & resolves).then(pl.lit("resolution")).when(plain).then(pl.lit("pem")).otherwise("role")
    )


def matrix_class() -> pl.Expr:
    """water, soil, waste, wipe, tissue or air, from MatrixID or else MatrixMedium."""
    # "soil" ends in "oil", and would pass for waste.
    names = [
        pl.col(name).str.to_lowercase().str.replace("soil", "solid")
        for name in ("matrix_id", "matrix_medium")
    ]
    return pl.coalesce(
        pl.when(name.str.contains(pattern)).then(pl.lit(matrix))
        for name in names
        for matrix, pattern in (*_MATRICES.items(), ("air", _AIR))
    )
