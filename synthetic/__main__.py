"""`python -m synthetic samples` writes the sample deliverables to the folder `samples`."""

from argparse import ArgumentParser
from pathlib import Path

from synthetic.samples import KEPT, SAMPLES, files

parser = ArgumentParser(prog="python -m synthetic", description="Write the sample deliverables.")
parser.add_argument("folder", type=Path)
parser.add_argument("--all", action="store_true", help="also those that are not kept in samples/")
options = parser.parse_args()
folder = options.folder
folder.mkdir(parents=True, exist_ok=True)
for name, content in files(SAMPLES if options.all else KEPT):
    (folder / name).write_bytes(content)
    print(folder / name)
