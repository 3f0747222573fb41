"""Runs `sedd`, and ends it with no clean-up at the call that the first argument names, as module:name:count."""

import os
import sys
from importlib import import_module
from itertools import count

if __name__ == "__main__":
    from sedd._cli.app import main

    module, name, fatal = sys.argv.pop(1).split(":")
    owner = import_module(module)
    *path, name = name.split(".")
    for part in path:
        owner = getattr(owner, part)
    real, calls = getattr(owner, name), count(1)

    def dying(*arguments, **named):
        if next(calls) == int(fatal):
            os._exit(77)
        return real(*arguments, **named)

    setattr(owner, name, dying)
    main()
