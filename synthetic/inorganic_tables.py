"""An agency's archive of surface waters, as the three tables of an EQuIS EDD: metals and general chemistry.

It is made of jobs. A job is five streams and an equipment blank, each tested for 31 analytes by 14 methods, with a
blank and a control sample in each batch, and duplicates and spikes of one stream. A few figures of each job fail.
"""

import csv
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from synthetic.equis import COLUMNS
from synthetic.figures import exact, fixed, rpd, significant
from synthetic.noise import Noise
from synthetic.tree import Fields

SAMPLES, RESULTS, BATCHES = COLUMNS
JOBS_A_MEGABYTE = 10.5
_STREAMS = 5
_FIRST_DAY = datetime(2023, 1, 2, 9)


class Test(NamedTuple):
    """One batch of each job."""

    method: str
    phase: str
    preparation: str
    units: str
    qc: str  # besides the blank: a control sample (BS), a duplicate (LR), a spike (MS) and its duplicate (SD)
    analytes: str  # each is its code, name, quantitation limit and usual level


_TESTS = (
    Test("SM2320B", "T", "", "mg/l", "BS LR", "ALK|Alkalinity, total (as CaCO3)|2|80"),
    Test("E350.1", "T", "", "mg/l", "BS MS SD", "7664-41-7|Ammonia (as N)|0.01|0.03"),
    Test(
        *("E300.0", "T", "", "mg/l", "BS MS SD"),
        "16887-00-6|Chloride|0.2|30;16984-48-8|Fluoride|0.1|0.1;14808-79-8|Sulfate|0.2|12",
    ),
    Test("SM10200H", "T", "METHOD", "ug/l", "BS", "479-61-8|Chlorophyll a|0.08|3"),
    Test("SM2340B", "T", "", "mg/l", "", "HARD|Hardness (as CaCO3)|6.6|110"),
    Test("Calculation", "T", "", "mg/l", "", "14797-55-8|Nitrate (as N)|0.01|0.5;7727-37-9|Nitrogen|0.1|1"),
    Test("E353.2", "T", "", "mg/l", "BS MS SD", "NO3NO2N|Nitrate and nitrite (as N)|0.002|0.5"),
    Test("E353.2", "T", "", "mg/l", "BS MS SD", "14797-65-0|Nitrite (as N)|0.01|0.004"),
    Test("E351.2", "T", "METHOD", "mg/l", "BS MS SD", "KN|Total Kjeldahl nitrogen|0.1|0.5"),
    Test("E365.1", "T", "METHOD", "mg/l", "BS MS SD", "7723-14-0|Phosphorus, total (as P)|0.005|0.06"),
    Test("E365.1", "D", "", "mg/l", "BS MS SD", "PDORTHO|Orthophosphate (as P)|0.005|0.008"),
    Test("SM2540C", "T", "", "mg/l", "BS LR", "TDS|Total dissolved solids|10|200"),
    Test("E180.1", "T", "", "ntu", "BS LR", "TURB|Turbidity|1|5"),
    Test("SM5310C", "D", "", "mg/l", "BS MS SD", "DOC|Dissolved organic carbon|1|3"),
    Test(
        *("E200.7", "T", "SW3010A", "ug/l", "BS MS SD"),
        "7440-70-2|Calcium|1000|32000;7439-89-6|Iron|100|250;7439-95-4|Magnesium|1000|7000;"
        "7439-96-5|Manganese|10|30;7440-09-7|Potassium|2000|1500;7440-23-5|Sodium|1000|18000",
    ),
    Test("E200.8", "T", "E200.2", "ug/l", "BS MS SD", "7440-38-2|Arsenic|1|0.5;7440-22-4|Silver|1|0.05"),
    Test(
        *("E200.8", "D", "E200.2", "ug/l", "BS MS SD"),
        "7429-90-5|Aluminum|10|20;7440-43-9|Cadmium|1|0.05;7440-50-8|Copper|1|1;"
        "7439-92-1|Lead|1|0.1;7440-02-0|Nickel|1|0.6;7440-66-6|Zinc|5|4",
    ),
)


def rows(jobs: int, sdgs: int, seed: int = 1) -> Iterator[tuple[str, list[str]]]:
    """Each row with the name of its table, the headings first. The jobs are shared evenly among the SDGs."""
    columns = {table: names.split() for table, names in COLUMNS.items()}
    yield from columns.items()
    for number in range(jobs):
        job = _Job(number, f"R{2300001 + number * sdgs // jobs}", Noise(seed, "job", number))
        for table, row in job.rows():
            yield table, [row.get(column, "") for column in columns[table]]


def write_text(folder: Path, jobs: int, sdgs: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as files:
        writers = {
            table: csv.writer(
                files.enter_context((folder / f"{table}.txt").open("w", encoding="utf-8", newline=""))
            )
            for table in COLUMNS
        }
        for table, cells in rows(jobs, sdgs):
            writers[table].writerow(cells)


def _date(moment: datetime) -> str:
    return moment.strftime("%m/%d/%Y %H:%M:%S")


@dataclass
class _Job:
    number: int
    sdg: str
    noise: Noise
    samples: dict[str, Fields] = field(default_factory=dict)

    @property
    def day(self) -> datetime:
        return _FIRST_DAY + timedelta(days=self.number)

    def rows(self) -> Iterator[tuple[str, Fields]]:
        streams = [
            f"{self.number % 17 + 1:02}-RIVR-{n}.0-{self.day:%m%d%Y}-W" for n in range(1, _STREAMS + 1)
        ]
        for hour, name in enumerate(streams):
            self._add(name, "N", collected=self.day + timedelta(hours=hour))
        self._add(f"{streams[0]}-EB", "EB", collected=self.day)
        from_the_field = list(self.samples)
        for place, test in enumerate(_TESTS):
            yield from self._batch(test, f"{600000 + self.number * len(_TESTS) + place}", from_the_field)
        for sample in self.samples.values():
            yield SAMPLES, sample

    def _add(self, name: str, kind: str, parent: str = "", collected: datetime | None = None) -> str:
        sample = {
            "sys_sample_code": name,
            "sample_name": name,
            "sample_matrix_code": "WS" if kind == "N" or parent else "WQ",
            "sample_type_code": kind,
            "sample_source": "Field" if collected else "Lab",
            "parent_sample_code": parent,
            "sample_delivery_group": self.sdg,
            "lab_sample_id": f"L{self.number:05}-{len(self.samples) + 1:03}",
        }
        if collected:
            sample["sample_date"] = _date(collected)
            sample["sample_receipt_date"] = _date(self.day + timedelta(hours=22))
            sample["sampling_company_code"] = "AGENCY"
            sample["sys_loc_code"] = name.rpartition(".0")[0]
        self.samples.setdefault(name, sample)
        return name

    def _batch(self, test: Test, batch: str, from_the_field: list[str]) -> Iterator[tuple[str, Fields]]:
        parent, names = from_the_field[1], list(from_the_field)
        for kind in ("LB", *test.qc.split()) if test.qc else ():
            is_of_parent = kind in ("LR", "MS", "SD")
            name = f"{parent if is_of_parent else batch}-{kind}"
            names.append(self._add(name, kind, parent * is_of_parent))
        hours = 60 if self.noise.chance(0.03) else 26
        start = self.day + timedelta(hours=hours, minutes=int(batch) % len(_TESTS))
        found: dict[tuple[str, str], float] = {}
        for place, name in enumerate(names):
            sample = self.samples[name]
            key = {
                "sys_sample_code": name,
                "lab_anl_method_name": test.method,
                "analysis_date": _date(start + timedelta(minutes=20 * place)),
                "total_or_dissolved": test.phase,
                "column_number": "NA",
                "test_type": "initial",
            }
            if test.qc:
                kind = "Prep" if test.preparation else "Analysis"
                yield BATCHES, key | {"test_batch_type": kind, "test_batch_id": batch}
            run = key | self._run(test, sample, start)
            for analyte in test.analytes.split(";"):
                code, title, limit, level = analyte.split("|")
                kind = "parent" if name == parent else sample["sample_type_code"]
                result = self._result(kind, code, float(limit), float(level), found)
                yield RESULTS, run | {"cas_rn": code, "chemical_name": title} | result

    def _run(self, test: Test, sample: Fields, start: datetime) -> Fields:
        return {
            "lab_matrix_code": sample["sample_matrix_code"],
            "analysis_location": "LB",
            "basis": "NA",
            "dilution_factor": "1",
            "prep_method": test.preparation,
            "prep_date": _date(start - timedelta(hours=2)) if test.preparation else "",
            "lab_name_code": "SYNLAB",
            "qc_level": "quant",
            "lab_sample_id": sample["lab_sample_id"],
            "container_id": f"{sample['lab_sample_id']}.{test.phase}01",
            "analyst_name": "Wet chemistry" if test.units != "ug/l" else "Metals",
            "instrument_id": f"INST-{test.method}",
            "subsample_amount": "10",
            "subsample_amount_unit": "mL",
            "final_volume": "10",
            "final_volume_unit": "mL",
            "reportable_result": "Yes",
            "organic_yn": "N",
            "validated_yn": "N",
            "result_unit": test.units,
            "detection_limit_unit": test.units,
            "lab_sdg": self.sdg,
        }

    def _result(
        self, kind: str, code: str, limit: float, level: float, found: dict[tuple[str, str], float]
    ) -> Fields:
        """`found` keeps the batch's results for its duplicates and spikes, which come after their parent."""
        least, noise = limit * 0.3, self.noise
        original, added = found.get(("parent", code), 0.0), max(level, 10 * limit)
        spread = 0.4 if noise.chance(0.03) else 0.06
        if kind in ("LB", "EB"):
            value = noise.between(least, 1.2 * limit) if noise.chance(0.04) else 0
        elif kind == "LR":
            value = noise.around(original, spread)
        elif kind in ("BS", "MS", "SD"):
            original *= kind != "BS"
            value = original + noise.around(added, spread)
        else:
            value = noise.around(level, 0.6)
        found[kind, code] = value = float(significant(value, 3)) if value >= least else 0
        fields = {
            "result_type_code": "TRG",
            "result_value": exact(value) if value else "",
            "detect_flag": "Y" if value else "N",
            "lab_qualifiers": "" if value >= limit else "J" if value else "U",
            "method_detection_limit": exact(least),
            "reporting_detection_limit": exact(least),
            "quantitation_limit": exact(limit),
            "minimum_detectable_conc": exact(least),
            "result_comment": "" if value else "not detected",
        }
        if kind in ("BS", "MS", "SD"):
            qc, width = "qc_dup" if kind == "SD" else "qc", 15 if kind == "BS" else 25
            fields |= {
                "result_type_code": "SC",
                f"{qc}_original_conc": "" if kind == "BS" else exact(original),
                f"{qc}_spike_added": exact(added),
                f"{qc}_spike_measured": exact(value),
                f"{qc}_spike_recovery": fixed(100 * (value - original) / added, 0),
                "qc_spike_lcl": str(100 - width),
                "qc_spike_ucl": str(100 + width),
            }
        if value and (first := {"LR": original, "SD": found.get(("MS", code))}.get(kind)):
            fields |= {"qc_rpd": fixed(rpd(first, value), 0), "qc_rpd_cl": "20"}
        return fields
