"""What the page is told when it asks for something that cannot be done."""

from sedd._errors import SeddError


class Refused(SeddError):
    status = 400


class NotFound(Refused):
    status = 404


class Outdated(Refused):
    """The review is no longer the one that the page shows."""

    status = 409


def in_words(error: BaseException) -> str:
    if isinstance(error, SeddError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or 'A file'}: cannot be used: {error.strerror or error}"
    return f"sedd-review itself failed ({f'{type(error).__name__}: {error}'.splitlines()[0]})"
