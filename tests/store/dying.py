"""Runs `sedd`, and ends it with no clean-up at the call that the first argument names, as module:name:count.

Only surrogates are checked, here and in the workers, so that hundreds of reviews take little time.
"""

import os
import sys
from importlib import import_module
from itertools import count

from sedd.engine import pipeline

pipeline.wanted = lambda context: ["sample_qc.surrogates"]


def die_at(module, path, fatal):
    owner = import_module(module)
    *within, name = path.split(".")
    for part in within:
        owner = getattr(owner, part)
    real, calls = getattr(owner, name), count(1)

    def dying(*arguments, **named):
        if next(calls) == int(fatal):
            os._exit(77)
        return real(*arguments, **named)

    setattr(owner, name, dying)


if __name__ == "__main__":
    from sedd._cli.app import main

    if (call := sys.argv.pop(1)) != "never":
        die_at(*call.split(":"))
    main()
