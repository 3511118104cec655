Attribute VB_Name = "LbqButtons"
' The macros that the buttons run. Each hands its name to Python, where all the work is done.
Option Explicit

' This also travels inside a command line, so it holds no quotes or shell symbols.
Public Const LBQ_NOT_SET_UP As String = "Excel is not connected to lbq-xl on this computer yet. " & _
    "Install lbq-xl, run the command lbq setup in a terminal, then restart Excel."

Public Sub LbqSolve()
    Press "solve"
End Sub

Public Sub LbqStop()
    Press "stop"
End Sub

Public Sub LbqCheck()
    Press "check"
End Sub

Public Sub LbqUpdateMatrices()
    Press "update_matrices"
End Sub

Public Sub LbqEvaluate()
    Press "evaluate"
End Sub

Public Sub LbqCompare()
    Press "compare"
End Sub

Public Sub LbqScenarios()
    Press "scenarios"
End Sub

Public Sub LbqShare()
    Press "share"
End Sub

Private Sub Press(ByVal button As String)
    Dim code As String
    ' xlwings may be pointed at another Python. It then shows this one sentence instead of a traceback.
    code = "import importlib.util, sys; importlib.util.find_spec('lbq_xl') or sys.exit('" & LBQ_NOT_SET_UP & "'); " & _
        "import lbq_xl.excel.macros; lbq_xl.excel.macros.press('" & button & "')"

    On Error GoTo NoAddIn
    ' xlwings takes the active workbook for the caller.
    If ActiveWorkbook.Name <> ThisWorkbook.Name Then ThisWorkbook.Activate
    ' Called by name, so that this module compiles where the add-in is missing.
    Application.Run "xlwings.xlam!RunPython", code
    Application.ScreenUpdating = True
    Exit Sub
NoAddIn:
    MsgBox LBQ_NOT_SET_UP, vbInformation, "lbq-xl"
End Sub
