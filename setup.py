"""Installs four top-level folders as the one package `sedd`, so that a user's own `schemas.py` is no clash."""

from setuptools import find_packages, setup

FOLDERS = {"sedd": "sedd", "sedd.schemas": "schemas", "sedd.engine": "engine", "sedd.exporters": "exporters"}
DATA = ["py.typed", *(f"**/*.{suffix}" for suffix in ("toml", "xsd", "xsl", "html", "css", "js", "mako"))]

setup(
    package_dir=FOLDERS,
    packages=[
        *FOLDERS,
        *(f"{name}.{sub}" for name, folder in FOLDERS.items() for sub in find_packages(folder)),
    ],
    package_data={"": DATA},
)
