"""Finds a deliverable's rivals in the database, and marks what is current."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import polars as pl
from sqlalchemy import ColumnElement, Connection, Row, and_, exists, func, or_, select

from sedd._errors import SettingsError

from ....engine.association.samples.roles import FIELD
from ..connection import fetch
from ..schema import analyses, choices, deliverables, packages, results, reviews, samples
from .contest import Choice, Contest
from .submission import RESULT_COLUMNS, Submission, samples_of

_Package = Row[*tuple[Any, ...]]
_PACKAGES = select(
    packages,
    reviews.c.is_latest,
    deliverables.c.deliverable_id.label("arrival"),
    *deliverables.c["name", "sha256", "modified"],
).select_from(packages.join(reviews).join(deliverables))


def settle(connection: Connection, review_ids: Iterable[int]) -> Contest:
    """Marks the packages and samples of these reviews and of all that they bear on."""
    contest, rows = _contest(connection, packages.c.review_id.in_(list(review_ids)))
    for submission, row in rows.items():
        is_current = contest.is_current(submission)
        key = {"review_id": row.review_id, "package_no": row.package_no}
        connection.execute(packages.update().filter_by(**key).values(is_current=is_current))
        gone = [number for sample in contest.replaced[submission] for number in sample.numbers]
        stays = samples.c.sample_no.not_in(gone) if is_current else False
        changed = samples.update().filter_by(**key).where(samples.c.is_current != stays)
        connection.execute(changed.values(is_current=stays))
    return contest


def choose(connection: Connection, deliverable_id: int, whole: bool) -> Contest:
    """Makes this deliverable outrank the rivals that it has now."""
    latest = select(reviews.c.review_id).filter_by(deliverable_id=deliverable_id, is_latest=True)
    contest, _ = _contest(connection, packages.c.review_id.in_(latest))
    pairs = ({each.arrival for each in pair} for pair in contest.rivals)
    losers = {each for pair in pairs if deliverable_id in pair for each in pair} - {deliverable_id}
    last = connection.scalar(select(func.max(choices.c.choice_no))) or 0
    for number, loser in enumerate(sorted(losers), last + 1):
        chosen = {"winner_id": deliverable_id, "loser_id": loser, "replaces_all": whole}
        connection.execute(choices.insert().values(choice_no=number, **chosen))
    return settle(connection, connection.scalars(latest).all())


def everything(connection: Connection) -> Contest:
    return _contest(connection, reviews.c.is_latest)[0]


def deliverable_named(connection: Connection, name: str, sha256: str | None) -> int:
    """By a file's content, a deliverable's name, or the start of its SHA-256."""
    known = connection.execute(select(deliverables).order_by(deliverables.c.deliverable_id)).all()
    found = (
        [each for each in known if each.sha256 == sha256]
        or [each for each in known if not sha256 and name.casefold() == each.name.casefold()]
        or [
            each
            for each in known
            if not sha256 and name.casefold().rpartition(".")[0] == each.name.casefold()
        ]
        or [each for each in known if len(name) >= 6 and each.sha256.startswith(name.lower())]
    )
    if not found:
        raise SettingsError(f"{name}: no such deliverable has been loaded")
    if len(found) > 1:
        hashes = ", ".join(each.sha256[:12] for each in found)
        raise SettingsError(
            f"{name}: {len(found)} deliverables have that name. Give the file, or one of {hashes}."
        )
    return int(found[0].deliverable_id)


def _contest(
    connection: Connection, start: ColumnElement[bool]
) -> tuple[Contest, dict[Submission, _Package]]:
    pending = list(connection.execute(_PACKAGES.where(start)))
    seen, contested = {row[:2]: row for row in pending}, set()
    while pending:
        row = pending.pop()
        for near in connection.execute(_PACKAGES.where(reviews.c.is_latest, *_may_be_a_rival(row))).all():
            contested |= {row[:2], near[:2]}
            if near[:2] not in seen:
                seen[near[:2]] = near
                pending.append(near)
    names = [each.name for each in fields(Submission) if each.name != "samples"]
    rows = {
        Submission(
            **{name: getattr(row, name) for name in names},
            samples=samples_of(_results(connection, row)) if key in contested else (),
        ): row
        for key, row in seen.items()
        if row.is_latest
    }
    chosen = select(*choices.c["winner_id", "loser_id", "replaces_all"]).order_by(choices.c.choice_no)
    return Contest(rows, (Choice(*each) for each in connection.execute(chosen))), rows


def _may_be_a_rival(row: _Package) -> list[ColumnElement[bool]]:
    own, theirs = samples.alias("own").c, samples.c
    is_undated = or_(own.collected_date.is_(None), theirs.collected_date.is_(None))
    is_named_alike = or_(
        *(func.lower(own[name]) == func.lower(theirs[name]) for name in ("sample_id", "lab_sample_id"))
    )
    shares_an_event = exists().where(
        own.review_id == row.review_id,
        own.package_no == row.package_no,
        theirs.review_id == packages.c.review_id,
        theirs.package_no == packages.c.package_no,
        own.role.in_(FIELD),
        theirs.role.in_(FIELD),
        or_(
            func.date(own.collected_date) == func.date(theirs.collected_date),
            and_(is_undated, is_named_alike),
        ),
    )
    lacks_an_sdg = packages.c.sdg_stated.is_(False)
    return [
        packages.c.laboratory_key == row.laboratory_key,
        packages.c.method_key == row.method_key,
        reviews.c.deliverable_id != row.arrival,
        or_(
            packages.c.sdg == row.sdg,
            shares_an_event if row.sdg_stated is False else and_(lacks_an_sdg, shares_an_event),
        ),
    ]


def _results(connection: Connection, row: _Package) -> pl.DataFrame:
    columns = (
        next(each.c[name] for each in (samples, analyses, results) if name in each.c)
        for name in RESULT_COLUMNS
    )
    within = samples.c.review_id == row.review_id, samples.c.package_no == row.package_no
    return fetch(
        connection, select(*columns).select_from(samples.join(analyses).join(results)).where(*within)
    )
