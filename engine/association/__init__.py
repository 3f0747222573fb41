"""Which analysis, blank, spike and standard governs which result, as frames."""
