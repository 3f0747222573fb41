"""Lints and type-checks the working tree as it is: `python .ci/lint.py`, or name some of ruff, mypy and imports.

mypy and import-linter cannot see that four top-level folders are one package, so they read a copy that is laid
out as a wheel is. The copy and their caches stay in .lint_cache, which makes the next run quick.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
SETTINGS = str(CHECKOUT / "pyproject.toml")
COPY = CHECKOUT / ".lint_cache"
INSIDE_SEDD = ("engine", "exporters", "schemas")
PLACES = {"sedd": "sedd", "synthetic": "synthetic", **{name: f"sedd/{name}" for name in INSIDE_SEDD}}
COPIED_PATH = re.compile(rf"\bsedd[/\\](?=(?:{'|'.join(INSIDE_SEDD)})[/\\])")
LINT_IMPORTS = "from importlinter.cli import lint_imports_command; lint_imports_command()"

# For each tool: the folder that it runs in, and Python's arguments.
TOOLS = {
    "ruff": [(CHECKOUT, ["-m", "ruff", "check", "."]), (CHECKOUT, ["-m", "ruff", "format", "--check", "."])],
    "mypy": [(COPY, ["-m", "mypy", "--config-file", SETTINGS, "-p", "sedd", "-p", "synthetic"])],
    "imports": [(COPY, ["-c", LINT_IMPORTS, "--no-logo", "--no-cache", SETTINGS])],
}


def copy_source() -> None:
    for package in ("sedd", "synthetic"):
        if (COPY / package).exists():
            shutil.rmtree(COPY / package)
    for folder, place in PLACES.items():
        for source in (CHECKOUT / folder).rglob("*.py"):
            target = COPY / place / source.relative_to(CHECKOUT / folder)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(source, target)


def passes(folder: Path, arguments: list[str]) -> bool:
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": "", "PYTHONUTF8": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    print(COPIED_PATH.sub("", done.stdout) if folder == COPY else done.stdout, end="", flush=True)
    return done.returncode == 0


def main(names: list[str]) -> str | None:
    """Runs every tool, even after one has failed, and says which failed."""
    if unknown := [name for name in names if name not in TOOLS]:
        return f"There is no tool {unknown[0]}. The choices are: {' '.join(TOOLS)}"
    copy_source()
    failed = [name for name in names or TOOLS if False in [passes(*step) for step in TOOLS[name]]]
    return f"Failed: {', '.join(failed)}" if failed else None


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # a Windows code page lacks some of the tools' characters
    sys.exit(main(sys.argv[1:]))
