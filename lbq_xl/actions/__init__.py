"""What a planner can do with a workbook. The buttons and the commands both call these."""
