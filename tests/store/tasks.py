"""Work for a worker process, which must be able to import it."""

import os
import time


def die():
    os._exit(9)


def die_the_first_time(marker):
    if not marker.exists():
        marker.touch()
        die()
    return "second time"


def hang(marker):
    marker.touch()
    time.sleep(600)
