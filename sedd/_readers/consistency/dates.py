"""Dates in an order that cannot be: analysed before collected, and the like."""

from collections.abc import Iterator
from datetime import datetime, time

from sedd._model.deliverable import Deliverable
from sedd._readers.consistency.fault import Fault, Place, rows

_Earlier = dict[str, datetime | None]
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

    arrival: dict[int, _Earlier] = {}
    columns = ("qc_type", "collected_date", "collected_end_date", "lab_receipt_date")
    for place, (qc_type, collected, ended, received) in rows(deliverable.samples, *columns):
        # Flat files give the laboratory's own QC samples whatever dates their columns require.
        if is_native or qc_type in _FROM_THE_FIELD:
            yield from check(place, "CollectedEndDate", ended, {"CollectedDate": collected})
            yield from check(place, "LabReceiptDate", received, {"CollectedDate": collected})
            arrival[place.node] = {"CollectedDate": collected, "LabReceiptDate": received}

    for place, (owner, handled) in rows(deliverable.handlings, "owner", "handled_date"):
        yield from check(place, "HandledDate", handled, arrival.get(owner, {}))

    before_analysis: dict[int, _Earlier] = {}
    columns = ("owner", "parent", "prepared_date", "cleaned_up_date")
    for place, (owner, analysis, prepared, cleaned) in rows(deliverable.preparations, *columns):
        yield from check(place, "PreparedDate", prepared, arrival.get(owner, {}))
        steps = before_analysis.setdefault(analysis, {})
        first_prepared = prepared or steps.get("PreparedDate")
        yield from check(
            place, "CleanedUpDate", cleaned, arrival.get(owner, {}) | {"PreparedDate": first_prepared}
        )
        for name, date in (("PreparedDate", prepared), ("CleanedUpDate", cleaned)):
            steps[name] = max(date, steps.get(name) or date) if date else steps.get(name)

    last_analysed: dict[str, datetime] = {}
    for place, (owner, analysed) in rows(deliverable.analyses, "owner", "analyzed_date"):
        yield from check(
            place, "AnalyzedDate", analysed, arrival.get(owner, {}) | before_analysis.get(place.node, {})
        )
        if analysed:
            last_analysed[place.file] = max(analysed, last_analysed.get(place.file, analysed))

    # A report's date may be that of an earlier version of the package.
    for place, (reported,) in rows(deliverable.header, "lab_reported_date"):
        for fault in check(
            place, "LabReportedDate", reported, {"the last AnalyzedDate": last_analysed.get(place.file)}
        ):
            yield fault._replace(mild=True)


def _shown(date: datetime) -> str:
    return date.isoformat(" ", "minutes").removesuffix(" 00:00")
