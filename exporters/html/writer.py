"""The format "html"."""

from pathlib import Path

from sedd.engine.review import Review
from sedd.exporters.formats import WriteOptions
from sedd.exporters.html import compliance, nfg
from sedd.exporters.html.page import save
from sedd.exporters.html.record import particulars
from sedd.exporters.html.report import Report


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    report = Report(review)
    shared = particulars(report)
    save(folder / nfg.FILE, nfg.nfg_page(report, shared))
    save(folder / compliance.FILE, compliance.compliance_page(report, shared))
