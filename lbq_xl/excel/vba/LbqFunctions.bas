Attribute VB_Name = "LbqFunctions"
' The worksheet functions. Each hands its name and arguments to Python, as the wrappers that xlwings generates do.
Option Explicit

Public Function LBQ_DEFECT_RATE(cause_rates As Variant) As Variant
Attribute LBQ_DEFECT_RATE.VB_Description = "A task's defect rate, from the rates of its causes."
    LBQ_DEFECT_RATE = AskPython(Array("defect_rate", cause_rates))
End Function

Public Function LBQ_PASS_RATE(defect_rates As Variant, Optional marks As Variant) As Variant
Attribute LBQ_PASS_RATE.VB_Description = "The share of units that pass a test, from the defect rates of the tasks it checks."
    LBQ_PASS_RATE = AskPython(Array("pass_rate", defect_rates, marks))
End Function

Public Function LBQ_REPAIR_COST(fixed_cost As Variant, repair_costs As Variant, defect_rates As Variant, _
        Optional marks As Variant) As Variant
Attribute LBQ_REPAIR_COST.VB_Description = "The cost of one repair after a test."
    LBQ_REPAIR_COST = AskPython(Array("repair_cost", fixed_cost, repair_costs, defect_rates, marks))
End Function

Public Function LBQ_MIN_STATIONS(times As Variant, cycle_time As Variant) As Variant
Attribute LBQ_MIN_STATIONS.VB_Description = "Total time over cycle time, rounded up."
    LBQ_MIN_STATIONS = AskPython(Array("min_stations", times, cycle_time))
End Function

Public Function LBQ_PLAN_COST(task_stations As Variant, Optional test_stations As Variant, _
        Optional final_test As Variant) As Variant
Attribute LBQ_PLAN_COST.VB_Description = "The cost per unit of a plan. Each range has IDs in its first column and stations in its last."
    ' It also reads the input sheets, which Excel cannot see from the arguments.
    Application.Volatile
    LBQ_PLAN_COST = AskPython(Array("plan_cost", task_stations, test_stations, final_test))
End Function

Private Function AskPython(ByVal arguments As Variant) As Variant
    Dim python As Object
    If InStr(Application.OperatingSystem, "Windows") = 0 Then
        AskPython = "The LBQ worksheet functions need Excel for Windows."
        Exit Function
    End If

    On Error GoTo NoAddIn
    Set python = Application.Run("xlwings.xlam!XLPy")
    On Error GoTo Failed
    AskPython = python.CallUDF("lbq_xl.excel.functions", "answer", arguments, ThisWorkbook, Application.Caller)
    Exit Function
NoAddIn:
    AskPython = LBQ_NOT_SET_UP
    Exit Function
Failed:
    AskPython = "lbq-xl did not answer. Run the command lbq setup --check in a terminal."
End Function
