"""The layout of the workbook: grids of cells to a Line, and results to pages."""
