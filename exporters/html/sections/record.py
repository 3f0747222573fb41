"""What a page is of, what it was made from, and who signs it."""

import polars as pl
from markupsafe import Markup

from sedd._version import VERSION

from ..markup import Child, facts, join, table, tag
from ..page import Section
from ..report import Report
from ..words import decisions_mark, listing, methods


def particulars(report: Report) -> Markup:
    return facts(particular_facts(report))


def particular_facts(report: Report) -> list[tuple[str, str]]:
    deliverable, field = report.review.deliverable, report.field_samples

    def named(*columns: pl.Series) -> str:
        """The values of the first column that has any."""
        return next(
            (listing(sorted(found), most=4) for each in columns if (found := set(each.unique()) - {None})), ""
        )

    def either(*names: str) -> str:
        frames = deliverable.header, deliverable.samples
        return named(*(frame[name] for name in names for frame in frames))

    matrices = field.group_by(pl.col("matrix_id").fill_null("of no stated matrix")).agg(
        pl.struct("sdg", "sample_id").n_unique()
    )
    layout = "SEDD" if deliverable.format == "sedd" else f"{deliverable.format} layout, read as SEDD"
    return [
        ("SDG", named(field["sdg"], deliverable.header["lab_data_package_id"])),
        ("Project", either("project_name", "project_id")),
        ("Site", either("site_name", "site_id")),
        ("Laboratory", named(field["laboratory"], deliverable.header["lab_name"])),
        ("Methods", methods([suite.name for suite in report.suites])),
        (
            "Field samples",
            listing([f"{n:,} {matrix}" for matrix, n in sorted(matrices.rows())]) or "None",
        ),
        ("Deliverable", f"{layout} stage {deliverable.stage}"),
    ]


def provenance(report: Report) -> Section:
    deliverable = report.review.deliverable
    files = sorted({file.name for file in deliverable._files}) or [deliverable.name]
    criteria = report.trail.context.criteria
    described = criteria.describe()
    own = {method["name"] for method in described["methods"] if method["from_project"]}
    judged: dict[tuple[str, str], list[str]] = {}
    for suite in report.suites:
        method = criteria.method(suite.criteria)
        sources = {rule.table.split(",")[0] for rule in report.rules if rule.fraction == suite.fraction}
        tables = "; ".join(sorted(sources)) + f" ({suite.fraction})" * (suite.fraction != "general")
        judged.setdefault((method.title + ", from the project" * (method.name in own), tables), []).append(
            suite.name
        )
    recorded: list[tuple[str, Child]] = [
        ("Input", listing(files)),
        ("SHA-256 of the input", tag("code", deliverable.sha256)),
        ("Reviewed with", f"sedd-review {VERSION}"),
    ]
    if project := described["project"]:
        recorded.append(("Project criteria", project["name"]))
        recorded += ((f"SHA-256 of {file['name']}", tag("code", file["sha256"])) for file in project["files"])
    else:
        recorded.append(("Project criteria", "None given"))
    if ledger := report.trail.decisions:
        recorded.append(
            (decisions_mark(ledger.file.name, ledger.file.sha256), tag("code", ledger.file.sha256))
        )
    rows = [("; ".join(names), *by) for by, names in judged.items()]
    body = [
        facts(recorded),
        table(["Method, as delivered", "Method criteria", "Action tables"], rows, kind="even"),
    ]
    return Section("record", "Input and criteria", body)


def signature(statement: str, *signers: str) -> Markup:
    lines = (tag("span", label) for signer in signers for label in (signer, "Signature", "Date"))
    return tag("div.signing", tag("p", statement), tag("div.signature", join(lines)))
