Attribute VB_Name = "LbqBulk"
' Does in one call from Python what would take hundreds. Whatever fails here, Python does by itself, call by call.
Option Explicit
Option Private Module

' The sheets, an empty entry, each defined name and what it refers to, and "end".
Public Function LbqSheetsAndNames() As String
    Dim entry As Object, found As String
    On Error GoTo Failed
    For Each entry In ThisWorkbook.Worksheets
        found = found & entry.Name & Chr(31)
    Next
    found = found & Chr(31)
    For Each entry In ThisWorkbook.Names
        found = found & entry.Name & Chr(31) & entry.RefersTo & Chr(31)
    Next
    LbqSheetsAndNames = found & "end"
Failed:
End Function

' Changes are parted by tabs, and each is "address aspect value". Gives a 1 for each one made and a 0 for each other.
Public Function LbqFormat(ByVal sheetName As String, ByVal changes As String) As String
    Dim change As Variant, words As Variant, made As String
    For Each change In Split(changes, vbTab)
        words = Split(change, " ", 3)
        made = made & Attempt(sheetName, words)
    Next
    LbqFormat = "made " & made
End Function

Private Function Attempt(ByVal sheetName As String, ByVal words As Variant) As String
    Dim sheet As Object, target As Object, number As Double
    Attempt = "0"
    On Error GoTo Failed
    Set sheet = ThisWorkbook.Worksheets(sheetName)
    Set target = sheet.Range(words(0))
    number = Val(words(2))
    Select Case words(1)
        Case "number_format": target.NumberFormat = words(2)
        Case "font": target.Font.Name = words(2)
        Case "bold": target.Font.Bold = (number <> 0)
        Case "italic": target.Font.Italic = (number <> 0)
        Case "size": target.Font.Size = number
        Case "colour": target.Font.Color = CLng(number)
        Case "fill": If number < 0 Then target.Interior.ColorIndex = xlNone Else target.Interior.Color = CLng(number)
        Case "align": target.HorizontalAlignment = CLng(number)
        Case "vertical": target.VerticalAlignment = CLng(number)
        Case "indent": target.IndentLevel = CLng(number)
        Case "wrap": target.WrapText = (number <> 0)
        Case "rule"
            DrawRule target.Borders(xlEdgeBottom), CLng(number)
            If target.Rows.Count > 1 Then DrawRule target.Borders(xlInsideHorizontal), CLng(number)
        Case "width": target.ColumnWidth = number
        Case "height": target.RowHeight = number
        Case "autofit": target.EntireRow.AutoFit
        Case "merge": target.Merge
        Case "printing": SetUpPrinting sheet, Split(words(2), " ")
        Case "page_break": target.EntireRow.PageBreak = xlPageBreakManual
        Case Else: Exit Function
    End Select
    Attempt = "1"
Failed:
End Function

Private Sub DrawRule(ByVal side As Object, ByVal colour As Long)
    If colour < 0 Then
        side.LineStyle = xlNone
    Else
        side.LineStyle = xlContinuous
        side.Color = colour
    End If
End Sub

' Orientation, pages across, pages down or 0, and the rows to repeat. Each change waits for the printer driver.
Private Sub SetUpPrinting(ByVal sheet As Object, ByVal wanted As Variant)
    With sheet.PageSetup
        If .Orientation <> Val(wanted(0)) Then .Orientation = CLng(wanted(0))
        If .Zoom <> False Then .Zoom = False
        If .FitToPagesWide <> Val(wanted(1)) Then .FitToPagesWide = CLng(wanted(1))
        If .FitToPagesTall <> Val(wanted(2)) Then .FitToPagesTall = IIf(wanted(2) = "0", False, CLng(wanted(2)))
        If .PrintTitleRows <> wanted(3) Then .PrintTitleRows = wanted(3)
    End With
End Sub
