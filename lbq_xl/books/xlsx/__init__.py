"""Changes an .xlsx or .xlsm package: excelize writes the cells, and the other modules do what it cannot."""
