"""From a text file or a workbook to grids of cells, before anything is known of what they mean."""
