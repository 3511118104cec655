Attribute VB_Name = "LbqFunctions"
' The worksheet functions. Each hands its arguments to Python, as the wrappers that xlwings generates do.
Option Explicit

Public Function LBQ_DEFECT_RATE(cause_rates As Variant) As Variant
    LBQ_DEFECT_RATE = AskPython("defect_rate", Array(cause_rates))
End Function

Public Function LBQ_PASS_RATE(defect_rates As Variant, Optional marks As Variant) As Variant
    LBQ_PASS_RATE = AskPython("pass_rate", Array(defect_rates, marks))
End Function

Public Function LBQ_REPAIR_COST(fixed_cost As Variant, repair_costs As Variant, defect_rates As Variant, _
        Optional marks As Variant) As Variant
    LBQ_REPAIR_COST = AskPython("repair_cost", Array(fixed_cost, repair_costs, defect_rates, marks))
End Function

Public Function LBQ_MIN_STATIONS(times As Variant, cycle_time As Variant) As Variant
    LBQ_MIN_STATIONS = AskPython("min_stations", Array(times, cycle_time))
End Function

Public Function LBQ_PLAN_COST(task_stations As Variant, Optional test_stations As Variant, _
        Optional final_test As Variant) As Variant
    ' It also reads the input sheets, which Excel cannot see from the arguments.
    Application.Volatile
    LBQ_PLAN_COST = AskPython("plan_cost", Array(task_stations, test_stations, final_test))
End Function

Private Function AskPython(ByVal functionName As String, ByVal arguments As Variant) As Variant
    Dim python As Object
    If InStr(Application.OperatingSystem, "Windows") = 0 Then
        AskPython = "The LBQ worksheet functions need Excel for Windows."
        Exit Function
    End If

    On Error GoTo NoAddIn
    Set python = Application.Run("xlwings.xlam!XLPy")
    On Error GoTo Failed
    AskPython = python.CallUDF("lbq_xl.excel.functions", functionName, arguments, ThisWorkbook, Application.Caller)
    Exit Function
NoAddIn:
    AskPython = LBQ_NOT_SET_UP
    Exit Function
Failed:
    AskPython = "lbq-xl did not answer. Run the command lbq setup --check in a terminal."
End Function
