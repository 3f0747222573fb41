"""Dates in an order that cannot be: analysed before collected, and the like."""

from collections.abc import Iterator
from datetime import datetime, time

import polars as pl

from sedd._model.deliverable import Deliverable
from sedd._readers.consistency.fault import Fault, Place, rows

_Earlier = dict[str, datetime | None]
_MANY = 500  # analyses
_FROM_THE_FIELD = {
    *("Field_Sample", "Field_Duplicate", "Field_Blank", "Trip_Blank", "Equipment_Blank", "Rinsate_Blank"),
    "PT_Sample",
}


def impossible_dates(deliverable: Deliverable, is_native: bool) -> Iterator[Fault]:
    def check(place: Place, name: str, date: datetime | None, earlier: _Earlier) -> Iterator[Fault]:
        """Only the first contradiction: one wrong date is one problem."""
        if date is None:
            return
        for other_name, other in earlier.items():
            if other is None or date >= other:
                continue
            same_day = date.date() == other.date()
            # Midnight stands for an unknown time, and the clocks of a flat file are often in two zones.
            if same_day and (date.time() == time() or not is_native):
                continue
            # A sample can be preserved, or tested, in the field before the laboratory has it.
            in_the_field = other_name == "LabReceiptDate" and (name == "PreparedDate" or not is_native)
            message = (
                f"{name} ({_shown(date)}) is before {other_name} ({_shown(other)}); expected it no earlier."
            )
            yield Fault("date_order", place, name, message, mild=same_day or in_the_field)
            return

    samples, handlings, preparations, analyses = _in_doubt(deliverable, is_native)
    arrival: dict[int, _Earlier] = {}
    columns = ("qc_type", "collected_date", "collected_end_date", "lab_receipt_date")
    for place, (qc_type, collected, ended, received) in rows(samples, *columns):
        # Flat files give the laboratory's own QC samples whatever dates their columns require.
        if is_native or qc_type in _FROM_THE_FIELD:
            yield from check(place, "CollectedEndDate", ended, {"CollectedDate": collected})
            yield from check(place, "LabReceiptDate", received, {"CollectedDate": collected})
            arrival[place.node] = {"CollectedDate": collected, "LabReceiptDate": received}

    for place, (owner, handled) in rows(handlings, "owner", "handled_date"):
        yield from check(place, "HandledDate", handled, arrival.get(owner, {}))

    before_analysis: dict[int, _Earlier] = {}
    columns = ("owner", "parent", "prepared_date", "cleaned_up_date")
    for place, (owner, analysis, prepared, cleaned) in rows(preparations, *columns):
        yield from check(place, "PreparedDate", prepared, arrival.get(owner, {}))
        steps = before_analysis.setdefault(analysis, {})
        first_prepared = prepared or steps.get("PreparedDate")
        yield from check(
            place, "CleanedUpDate", cleaned, arrival.get(owner, {}) | {"PreparedDate": first_prepared}
        )
        for name, date in (("PreparedDate", prepared), ("CleanedUpDate", cleaned)):
            steps[name] = max(date, steps.get(name) or date) if date else steps.get(name)

    for place, (owner, analysed) in rows(analyses, "owner", "analyzed_date"):
        yield from check(
            place, "AnalyzedDate", analysed, arrival.get(owner, {}) | before_analysis.get(place.node, {})
        )

    last_analysed = dict(deliverable.analyses.group_by("file").agg(pl.max("analyzed_date")).rows())
    # A report's date may be that of an earlier version of the package.
    for place, (reported,) in rows(deliverable.header, "lab_reported_date"):
        for fault in check(
            place, "LabReportedDate", reported, {"the last AnalyzedDate": last_analysed.get(place.file)}
        ):
            yield fault._replace(mild=True)


def _in_doubt(deliverable: Deliverable, is_native: bool) -> list[pl.DataFrame]:
    """The samples, handlings, preparations and analyses. Of many, only those of samples with a date out of turn."""
    frames = [deliverable.samples, deliverable.handlings, deliverable.preparations, deliverable.analyses]
    if deliverable.analyses.height < _MANY:
        return frames
    samples, handlings, preparations, analyses = frames
    samples = samples.filter(pl.col("qc_type").is_in(_FROM_THE_FIELD) | is_native)
    collected, received = pl.col("collected_date"), pl.col("lab_receipt_date")
    arrived = samples.select("owner", before=pl.max_horizontal(collected, received))
    prepared, cleaned = pl.col("prepared_date"), pl.col("cleaned_up_date")
    steps = preparations.group_by(node="parent").agg(
        pl.first("owner"),
        before=pl.max_horizontal(prepared, cleaned).max(),
        date=cleaned.min(),
        last=prepared.max(),
    )
    runs = analyses.select("owner", "node", date="analyzed_date")
    later = [
        handlings.select("owner", date="handled_date"),
        preparations.select("owner", date=pl.min_horizontal(prepared, cleaned)),
        runs.drop("node"),
    ]
    pairs = [
        samples.select("owner", date=pl.min_horizontal("collected_end_date", received), before=collected),
        pl.concat(later).join(arrived, on="owner"),
        steps.select("owner", "date", before="last"),
        runs.join(steps.select("node", "before"), on="node").drop("node"),
    ]
    owners = pl.concat(pairs).filter(pl.col("date") < pl.col("before"))["owner"].implode()
    return [frame.filter(pl.col("owner").is_in(owners, nulls_equal=True)) for frame in frames]


def _shown(date: datetime) -> str:
    return date.isoformat(" ", "minutes").removesuffix(" 00:00")
