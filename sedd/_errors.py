"""The errors that bad input or a bad setting raises. Anything else that escapes is a bug."""


class SeddError(Exception):
    """Base of every error raised on purpose. Its text names the file, the place and the cause."""


class InputError(SeddError):
    """A deliverable cannot be reviewed, and will not be until it changes."""


class SettingsError(SeddError):
    """An option, or a project, method, layout or decisions file, is wrong."""


class OutputError(SeddError):
    """An output folder or a database could not be written. Trying again later may work."""
