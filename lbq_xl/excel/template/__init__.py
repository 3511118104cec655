"""Builds workbook_template.xlsm from sources: `python -m lbq_xl.excel.template`."""
