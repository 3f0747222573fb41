"""What `sedd explain`, `sedd diff` and `sedd rules` print, as lines of plain text."""
