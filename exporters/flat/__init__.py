"""Qualified results as flat files: EQuIS, Scribe, the input with columns added, and Parquet."""
