"""The `sedd` command, which then prints the most memory that it held, in bytes."""

import atexit
import sys

from sedd._cli.app import main


def _peak() -> int:
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


if __name__ == "__main__":
    atexit.register(lambda: print(_peak()))
    main()
