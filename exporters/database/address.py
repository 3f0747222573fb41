"""A database's URL, and the parts of it that are safe to show."""

import re
from urllib.parse import quote, unquote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from sedd._errors import SettingsError

FORMS = "Write sqlite:///project.sqlite or postgresql://user@host/database."
_SECRET_OPTIONS = ("password", "sslpassword")
_NAMES_A_PASSWORD = re.compile(r"(?i)(pass\w*|pwd?|secret|token)\s*[=:]")
_PLAIN = {"username": r"[\w.@\\ -]+", "host": r"[\w.-]+|[0-9A-Fa-f:]+|/[\w./-]+", "database": r"[\w.$ -]+"}
_STRAY = (
    "The database's URL has a password where none belongs. Write postgresql://user:password@host/database"
)


def parse(address: str) -> URL:
    """An address that is refused is not repeated: there is no telling which part of it is the password."""
    if "://" not in address and address.lower().endswith((".sqlite", ".sqlite3", ".db")):
        return _file(address)
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        raise SettingsError(f"The database's URL cannot be read. {FORMS}") from None
    if url.get_backend_name() == "sqlite":
        if url.database in (None, "", ":memory:") or url.host or url.username or url.password:
            raise SettingsError(f"The database's URL names no file. {FORMS}")
        return _file(url.database or "")
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise SettingsError(f"The database must be SQLite or PostgreSQL. {FORMS}")
    if re.search(r"://[^:/]*:[^@]*@.*@", address) or re.search(r"(?i)[?&;]\w*(pass|pwd)\w*=[^&]*@", address):
        raise SettingsError("The database's URL has an @ too many. In a password, write @ as %40.")
    values = (
        each for name, found in url.normalized_query.items() if name not in _SECRET_OPTIONS for each in found
    )
    if any(_NAMES_A_PASSWORD.search(part or "") for part in (url.username, url.host, url.database, *values)):
        raise SettingsError(f"{_STRAY}.")
    if any(
        name not in _SECRET_OPTIONS and name.lower() in (*_SECRET_OPTIONS, "pwd", "pass")
        for name in url.query
    ):
        raise SettingsError(f"{_STRAY}, or ?password= in small letters.")
    return url.set(drivername="postgresql+psycopg")


def _file(path: str) -> URL:
    if re.search(r"(?i)(^|[;?&\s])(password|pwd)\s*=|:[^/\\]*@", path):
        raise SettingsError(f"The database's URL cannot be read. {FORMS}")
    return URL.create("sqlite", database=path)


def shown(url: URL) -> str:
    """The user, host, port and database, each only if it looks like one. No option is shown."""
    user, host, database = (_if_plain(url, part) for part in _PLAIN)
    return f"postgresql://{user}{'@' * bool(user)}{host}{f':{url.port}' if url.port else ''}/{database}"


def _if_plain(url: URL, part: str) -> str:
    text: str = getattr(url, part) or ""
    # With no host, `user:pass/word@host` or the like has been taken apart in the wrong places.
    return (
        text if not text or (re.fullmatch(_PLAIN[part], text) and "@" not in (url.database or "")) else "***"
    )


def identity(url: URL) -> str:
    """Tells one database from another, in a watcher's fingerprint. It is never shown."""
    bare = url.difference_update_query(_SECRET_OPTIONS).set(drivername=url.get_backend_name())
    return bare._replace(password=None).render_as_string()


def without_secrets(text: str, url: URL) -> str:
    """A driver's message, without any part of the URL that `shown` leaves out."""
    options = [each for name, values in url.normalized_query.items() for each in (name, *values)]
    odd = [getattr(url, part) for part in _PLAIN if _if_plain(url, part) == "***"]
    for secret in sorted(filter(None, (url.password, *options, *odd)), key=len, reverse=True):
        for form in (secret, quote(secret, safe=""), unquote(secret)):
            text = text if secret in _SECRET_OPTIONS else text.replace(form, "***")
    return text
