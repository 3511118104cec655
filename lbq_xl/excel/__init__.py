"""What Excel calls, and the template that calls it."""

from lbq_xl.excel.library import spare_other_excels

spare_other_excels()  # the add-in has loaded xlwings already, and a module of ours may yet fail to load
