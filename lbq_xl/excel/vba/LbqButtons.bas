Attribute VB_Name = "LbqButtons"
' The macros that the buttons run. Each hands its name to Python, where all the work is done.
Option Explicit

' This also travels inside a command line, so it holds no quotes or shell symbols.
Public Const LBQ_NOT_SET_UP As String = "Excel is not connected to lbq-xl on this computer yet. " & _
    "Double-click the installer in the install folder of lbq-xl, or run the command lbq setup. Then restart Excel."
Private Const BLOCKED As String = "Windows did not let Excel start Python. The usual cause is the rule of " & _
    "Microsoft Defender called Block all Office applications from creating child processes. Ask your IT " & _
    "department to exempt you from it. Meanwhile the command line still works: save, close and run lbq solve."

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

Public Sub LbqFrontier()
    Press "frontier"
End Sub

Public Sub LbqKeepThisPlan()
    Press "keep"
End Sub

Public Sub LbqNewWorkbook()
    Press "new"
End Sub

Public Sub LbqImport()
    Dim answer As Long, chosen As Variant
    answer = vbNo
    If FileOnImportSheet() <> "" Then answer = MsgBox(AskAgain(), vbYesNoCancel + vbQuestion, "lbq-xl")
    If answer = vbYes Then
        LbqImportFile ""
    ElseIf answer = vbNo Then
        ' No filter: Excel for macOS refuses one, and a file's contents tell its kind.
        chosen = Application.GetOpenFilename(, , "Choose a task list, or a workbook to upgrade")
        If VarType(chosen) = vbString Then LbqImportFile CStr(chosen)
    End If
End Sub

' With no file, it takes the one on the Import sheet, and the answers there.
Public Sub LbqImportFile(ByVal file As String)
    Press "import", file
End Sub

Private Function FileOnImportSheet() As String
    On Error GoTo Missing
    FileOnImportSheet = ThisWorkbook.Names("lbq_import_file").RefersToRange.Value
Missing:
End Function

Private Function AskAgain() As String
    AskAgain = "Import this file, with the answers on the Import sheet?" & vbNewLine & vbNewLine & _
        FileOnImportSheet() & vbNewLine & vbNewLine & "Press No to choose another file."
End Function

' What went wrong in a call to the add-in, from the error's number and text.
Public Function LbqCause(ByVal number As Long, ByVal text As String) As String
    ' 70 is Permission denied. The add-in raises 1000 when its server for the worksheet functions does not start.
    If number = 70 Or (number = 1000 And InStr(text, "Could not create Python process") > 0) Then
        LbqCause = BLOCKED & " (Error " & number & ": " & Left(text, 120) & ")"
    ElseIf HasAddIn() Then
        LbqCause = "Excel could not run lbq-xl. Error " & number & ": " & text
    Else
        LbqCause = LBQ_NOT_SET_UP
    End If
End Function

Private Function HasAddIn() As Boolean
    On Error GoTo Missing
    HasAddIn = Workbooks("xlwings.xlam").Name <> ""
Missing:
End Function

Private Sub Press(ByVal button As String, Optional file As String)
    Dim code As String
    ' xlwings may be pointed at another Python. It then shows one sentence instead of a traceback, and must not
    ' end other Excels as it exits.
    code = "import atexit, importlib.util, sys; " & _
        "atexit.unregister(getattr(sys.modules.get('xlwings._xlwindows'), 'cleanup', print)); " & _
        "importlib.util.find_spec('lbq_xl') or sys.exit('" & LBQ_NOT_SET_UP & "'); " & _
        "import lbq_xl.excel.macros; lbq_xl.excel.macros.press('" & button & "'" & AsArgument(file) & ")"

    On Error GoTo Failed
    ' xlwings takes the active workbook for the caller.
    If ActiveWorkbook.Name <> ThisWorkbook.Name Then ThisWorkbook.Activate
    ' Called by name, so that this module compiles where the add-in is missing.
    Application.Run "xlwings.xlam!RunPython", code
    Application.ScreenUpdating = True
    Exit Sub
Failed:
    MsgBox LbqCause(Err.Number, Err.Description), vbExclamation, "lbq-xl"
End Sub

' In hexadecimal, since a path may hold what a shell or AppleScript would garble.
Private Function AsArgument(ByVal file As String) As String
    Dim place As Long, digits As String
    For place = 1 To Len(file)
        digits = digits & Right("000" & Hex(AscW(Mid(file, place, 1))), 4)
    Next
    If file <> "" Then AsArgument = ", '" & digits & "'"
End Function
