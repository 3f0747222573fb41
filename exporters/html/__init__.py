"""The HTML pages: nfg.html, compliance.html, and the index of many reviews."""
