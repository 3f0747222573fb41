"""Gives each input an output folder of its own, in this run and across runs."""

import hashlib
import json
import os
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from sedd._errors import OutputError
from sedd._jobs import sources
from sedd._jobs.settings import Settings
from sedd._readers import Input
from sedd._record import store
from sedd._record.keeping import held_in, review_folders
from sedd.exporters.folder import is_replaceable, replacing_file

_OWNERS = ".sedd-inputs.json"  # each folder's name, and a digest of the path that it was made from
_RESERVED = {"index.html", "digest.html", "watch.log", store.FILE}


def assign_folders(inputs: Sequence[Input], output: Path, settings: Settings) -> list[Path]:
    """The input's name or, where another input or a folder of the user's has that, name-2 and so on."""
    try:
        output.mkdir(parents=True, exist_ok=True)
        with store.turn(output):
            known = sources.read(output)
            # Those that were copied here, or that an earlier release wrote, may hold decisions.
            new = [folder for folder in review_folders(output) if folder.name not in known]
            store.add(output, [entry for folder in new for entry in held_in(folder)])
            folders = _assign(inputs, output)
            sources.remember(output, zip(inputs, folders, strict=True), settings)
    except OSError as error:
        raise OutputError(f"{output}: cannot be written: {error.strerror or error}") from None
    return folders


def _assign(inputs: Sequence[Input], output: Path) -> list[Path]:
    present = {path.name.casefold() for path in output.iterdir()}
    owners = {name: owner for name, owner in _read(output / _OWNERS).items() if name in present}
    taken, folders = set(_RESERVED), []
    for input in inputs:
        # An EDD of several files stays the same input when one more joins it.
        is_set = len(input.paths) > 1 or input.lacks or input.may_follow
        source = input.paths[0].with_name(input.name) if is_set else input.paths[0]
        owner = hashlib.sha256(os.fsencode(os.path.realpath(source))).hexdigest()[:16]
        for name in (input.name + f"-{n}" * (n > 1) for n in count(1)):
            key = name.casefold()
            if key not in taken and owners.get(key, owner) == owner and _is_free(output / name, input):
                break
        taken.add(key)
        owners[key] = owner
        folders.append(output / name)
    with replacing_file(output / _OWNERS) as draft:
        draft.write_text(json.dumps(owners, indent=0, sort_keys=True), encoding="utf-8")
    return folders


def _is_free(folder: Path, input: Input) -> bool:
    holds_the_input = any(
        Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder)) for path in input.paths
    )
    return is_replaceable(folder) and not holds_the_input


def _read(record: Path) -> dict[str, str]:
    try:
        return dict(json.loads(record.read_text(encoding="utf-8")))
    except (FileNotFoundError, ValueError, TypeError):
        return {}
