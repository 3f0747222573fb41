"""A review's results as the record names them, and the way back from an entry to its result."""

from collections import defaultdict
from functools import cached_property
from weakref import WeakKeyDictionary

import polars as pl

from sedd.engine.judging import recognition
from sedd.engine.judging.decisions.analyses import alternatives
from sedd.engine.judging.decisions.matching import Row, plain_id, plain_method
from sedd.engine.judging.recognition import READING, RESULT, SAMPLE
from sedd.engine.judging.record import Entry, Scope
from sedd.engine.review import Review, location

_COLUMNS = ("result", *RESULT, *READING, "analyzed", "analysis_id", "auto_qualifier", "line")


class Results:
    """Of a review without decisions."""

    def __init__(self, automatic: Review) -> None:
        self.sha256, self._context = automatic.deliverable.sha256, automatic._trail.context
        self._all = automatic._trail.results
        self.laboratories = recognition.laboratories_of(self._context)
        self.any_sdg: str = self._all["sdg"][0] if self._all.height else ""
        self._analytes: dict[tuple[str, ...], dict[str, list[Row]]] = {}

    @cached_property
    def frame(self) -> pl.DataFrame:
        """`twin` tells apart results that are named alike, such as unknown TICs."""
        named = recognition.as_text(self._context, self._all.select(*_COLUMNS, location()))
        return named.with_columns(twin=pl.col("result").rank("ordinal").over(RESULT) - 1)

    @cached_property
    def samples(self) -> dict[tuple[str, ...], Row]:
        found = recognition.contents(self.frame)
        return {key: dict(zip(SAMPLE, key, strict=True), content=name) for key, name in found.items()}

    @cached_property
    def scope(self) -> Scope:
        return recognition.scope_of(self.samples.values(), self.laboratories)

    @cached_property
    def _by_mark(self) -> dict[str, list[tuple[str, ...]]]:
        found = defaultdict(list)
        for key, sample in self.samples.items():
            for mark in (*recognition.marks(sample), plain_id(sample["sample_id"])):
                found[mark].append(key)
        return found

    def rows(self, results: list[int]) -> dict[int, Row]:
        return {row["result"]: row for row in self.frame.filter(pl.col("result").is_in(results)).to_dicts()}

    def sample_of(self, row: Row) -> Row:
        return self.samples[tuple(row[name] for name in SAMPLE)]

    def reading(self, row: Row, analysis_id: str = "") -> list[object] | None:
        """What the laboratory said of the result, in this analysis if one is named. None if it has none there."""
        if not analysis_id or plain_id(analysis_id) == plain_id(row["analysis_id"]):
            return [row[name] for name in READING]
        others = alternatives(self._context).filter(chosen=row["result"])
        for name, *reading in others.select(
            "analysis_id", "value_text", "detected", "ql_text", "units"
        ).rows():
            if plain_id(name) == plain_id(analysis_id):
                return reading
        return None

    def find(self, entry: Entry) -> Row | str | None:
        """Its result; or in words why that is gone; or None if its sample is not in this deliverable."""
        subject, is_own = entry.body["subject"], entry.deliverable == self.sha256
        keys = {
            key
            for mark in recognition.marks(subject | {"content": ""})
            for key in self._by_mark.get(mark, ())
        }
        if is_own:
            method, named = (
                plain_method(subject["method"]),
                self._by_mark.get(plain_id(subject["sample_id"]), ()),
            )
            keys |= {key for key in named if plain_method(self.samples[key]["method"]) == method}
        keys = {key for key in keys if is_own or _may_be(subject, self.samples[key])}
        if not keys:
            if renamed := self._by_mark.get(subject.get("content", "")[:12]):
                return f"the sample seems to have been renamed {self.samples[renamed[0]]['sample_id']}"
            return "that sample is no longer found" if is_own else None
        for name in ("analyte_id", "analyte_name"):
            rows = [row for key in sorted(keys) for row in self._of(key).get(plain_id(subject[name]), ())]
            rows = [row for row in rows if not row["phase"] or subject["phase"] in ("", row["phase"])]
            if rows:
                return _likest(rows, entry)
        return "that sample no longer has the result"

    def _of(self, sample: tuple[str, ...]) -> dict[str, list[Row]]:
        if sample not in self._analytes:
            found = self._analytes[sample] = defaultdict(list)
            for row in self.frame.filter(**dict(zip(SAMPLE, sample, strict=True))).to_dicts():
                for name in {plain_id(row["analyte_id"]), plain_id(row["analyte_name"])} - {""} or {""}:
                    found[name].append(row)
        return self._analytes[sample]


def _may_be(old: Row, new: Row) -> bool:
    """Not a sample of another SDG, nor one that only shares a name and was taken at another time."""

    def differs(name: str) -> bool:
        return bool(old[name] and new[name] and plain_id(old[name]) != plain_id(new[name]))

    is_other = differs("collected") and (differs("lab_sample_id") or differs("sample_id"))
    return not differs("sdg") and not is_other


def _likest(rows: list[Row], entry: Entry) -> Row:
    subject = entry.body["subject"]
    value = entry.body["reading"][0] or ""
    return max(
        rows,
        key=lambda row: (
            *(row[name] == subject[name] for name in ("sample_id", "collected", "phase", *RESULT)),
            (row["value_text"] or "") == value,
            row["twin"] == subject.get("twin", 0),
        ),
    )


_made: WeakKeyDictionary[Review, Results] = WeakKeyDictionary()


def results_of(automatic: Review) -> Results:
    if automatic not in _made:
        _made[automatic] = Results(automatic)
    return _made[automatic]
