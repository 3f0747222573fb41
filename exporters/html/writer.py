"""The format "html"."""

from pathlib import Path

from ...engine.review import Review
from ..formats import WriteOptions
from . import compliance, nfg
from .page import save
from .report import Report
from .sections.record import particulars


def write(review: Review, folder: Path, options: WriteOptions) -> None:
    report = Report(review)
    shared = particulars(report)
    save(folder / nfg.FILE, nfg.nfg_page(report, shared))
    save(folder / compliance.FILE, compliance.compliance_page(report, shared))
