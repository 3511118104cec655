"""Where cells come from and go to: a file on disk, or a workbook open in Excel."""
