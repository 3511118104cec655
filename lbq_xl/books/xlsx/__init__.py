"""Changes an .xlsx or .xlsm package part by part, as no library saves a planner's workbook without loss."""
