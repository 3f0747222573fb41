"""Each export, written when it is asked for. So it is never behind, and no path on the disk is ever served."""

import io
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

from starlette.responses import Response

from sedd._serve.desk import Case
from sedd._serve.errors import NotFound
from sedd.exporters.formats import NAMES, WriteOptions, writer

# An address is a format, or one file of a format.
_GROUPS = {
    "To hand in": [
        ("docx", "Validation memo", "A Word file: findings, qualified results, decisions and the signature"),
        ("html/nfg.html", "Data review report", "The whole review with its plots, as one web page"),
        (
            "html/compliance.html",
            "Compliance report",
            "For the laboratory: its defects, and what it could supply",
        ),
    ],
    "Tables": [
        ("xlsx", "Excel workbook", "Results, findings and decisions"),
        ("csv/results.csv", "results.csv", "Each result, with its qualifier and reasons"),
        ("csv/findings.csv", "findings.csv", "Each thing that did not simply pass"),
        ("csv", "All the CSV files", "With the questions, and any toxic equivalents"),
        ("csv-excel", "CSV files for Excel", "The same tables, in a form that opens right on a double-click"),
        ("annotated", "The laboratory's own table", "With the qualifiers added to it"),
    ],
    "For other systems": [
        ("equis", "EQuIS", "The validated EDD"),
        ("scribe", "Scribe", "The LabResults table"),
        ("xml", "SEDD XML", "The deliverable, with the validation added"),
        ("sqlite", "SQLite database", "Everything, for queries"),
        ("parquet", "Parquet", "The tables, for analysis"),
        ("json", "review.json", "The input's hash, the criteria and the counts"),
    ],
}
# A report runs its own scripts, and so gets no part in the workbench's origin.
_APART = "sandbox allow-scripts allow-modals; frame-ancestors 'none'"


def listed(case: Case) -> dict[str, Any]:
    def offered(address: str) -> bool:
        return address.split("/")[0] in NAMES and (
            address != "annotated" or case.review.deliverable.format != "sedd"
        )

    keys = ("address", "title", "about")
    return {
        "groups": [
            (title, [dict(zip(keys, item, strict=True)) for item in items if offered(item[0])])
            for title, items in _GROUPS.items()
        ]
    }


def download(case: Case, address: str, to_view: bool) -> Response:
    format, _, wanted = address.partition("/")
    if format not in NAMES:
        raise NotFound("There is no such export.")
    with TemporaryDirectory() as scratch:
        writer(format)(case.review, Path(scratch), WriteOptions(case.settings.xml_comments))
        paths = {path.relative_to(scratch).as_posix(): path for path in sorted(Path(scratch).rglob("*"))}
        files = {name: path for name, path in paths.items() if path.is_file() and wanted in ("", name)}
        if not files:
            raise NotFound("This deliverable has no such export.")
        name, content = _as_one(format, files)
    if to_view and name.endswith(".html"):
        return Response(content, headers={"Content-Security-Policy": _APART}, media_type="text/html")
    saved_as = f"attachment; filename*=UTF-8''{quote(f'{case.folder.name}-{name}', errors='replace')}"
    return Response(content, headers={"Content-Disposition": saved_as}, media_type="application/octet-stream")


def _as_one(format: str, files: dict[str, Path]) -> tuple[str, bytes]:
    if len(files) == 1:
        (path,) = files.values()
        return path.name, path.read_bytes()
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, path in files.items():
            archive.write(path, name)
    return f"{format}.zip", packed.getvalue()
