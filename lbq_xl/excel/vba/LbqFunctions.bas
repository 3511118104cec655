Attribute VB_Name = "LbqFunctions"
' The worksheet functions. Each hands its name and arguments to Python, as the wrappers that xlwings generates do.
Option Explicit

Private Const INPUT_SHEETS As String = "/tasks/tests/ot/h/pr/cp/costs/settings/rules/models/equipment/limits/"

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
    LBQ_PLAN_COST = AskPython(Array("plan_cost", task_stations, test_stations, final_test, InputCells()))
End Function

' Sent along so that Python sees, without asking, whether an input has changed. Empty if there is too much to send.
Private Function InputCells() As Variant
    Dim sheet As Object, found() As Variant, total As Long
    On Error GoTo Failed
    For Each sheet In ThisWorkbook.Worksheets
        If InStr(INPUT_SHEETS, "/" & LCase(Trim(sheet.Name)) & "/") > 0 Then
            If CDbl(sheet.UsedRange.Rows.Count) * sheet.UsedRange.Columns.Count > 100000 Then Exit Function
            ReDim Preserve found(total)
            found(total) = Array(sheet.Name, sheet.UsedRange.Address, sheet.UsedRange.Value2)
            total = total + 1
        End If
    Next
    If total > 0 Then InputCells = found
Failed:
End Function

Private Function AskPython(ByVal arguments As Variant) As Variant
    Dim python As Object
    If InStr(Application.OperatingSystem, "Windows") = 0 Then
        AskPython = "The LBQ worksheet functions need Excel for Windows."
        Exit Function
    End If

    On Error GoTo Failed
    Set python = Application.Run("xlwings.xlam!XLPy")
    AskPython = python.CallUDF("lbq_xl.excel.functions", "answer", arguments, ThisWorkbook, Application.Caller)
    Exit Function
Failed:
    AskPython = LbqCause(Err.Number, Err.Description)
End Function
