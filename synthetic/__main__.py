"""`python -m synthetic samples` writes the sample deliverables to the folder `samples`."""

from argparse import ArgumentParser
from pathlib import Path

from synthetic.samples import files

parser = ArgumentParser(prog="python -m synthetic", description="Write the sample deliverables.")
parser.add_argument("folder", type=Path)
folder = parser.parse_args().folder
folder.mkdir(parents=True, exist_ok=True)
for name, content in files():
    (folder / name).write_bytes(content)
    print(folder / name)
