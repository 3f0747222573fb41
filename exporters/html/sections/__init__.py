"""The sections that the pages are put together from."""
