' One job at a time: write a request, start Python, follow its status, and take in the result.
' jobs/protocol.py describes the files. Python decides what the inputs mean and what to ask for.
Option Explicit

Private Const PATIENCE As Long = 90   ' Polls without a sign of life, a second apart.
Private Const XLS_ROWS As Long = 65536

Private jobId As String
Private folder As String
Private target As Workbook
Private lastStatus As String
Private silence As Long
Private request As Collection

Public Sub StartReport(ByVal action As String)
    Dim sheet As Object, wanted As Variant, previous As String

    If Busy() Then Exit Sub
    If TypeName(Application.Selection) <> "Range" Then
        Host.Tell "Open a workbook, and select the triangle or a cell in it."
        Exit Sub
    End If
    On Error GoTo Failed
    Set target = ActiveWorkbook
    If action = "roll" Then
        previous = Host.AskFile("Choose the last review, as it was saved")
        If previous = "" Then Exit Sub
    End If
    If action <> "review" And action <> "roll" Then CheckTarget
    If IsReview() And action <> "economic" Then action = action & " on a review"
    Begin action
    If previous <> "" Then request.Add "previous" & vbTab & Escaped(previous)
    request.Add "title" & vbTab & Escaped(target.Name)
    For Each sheet In target.Sheets
        request.Add "sheet" & vbTab & Escaped(sheet.Name)
    Next sheet
    If action <> "report" And action <> "economic" Then
        For Each sheet In target.Worksheets
            If sheet.Visible = xlSheetVisible Or IsReview() Then
                AddRange "book " & Escaped(sheet.Name), Tools.FilledPart(sheet.UsedRange)
            Else
                request.Add "hidden" & vbTab & Escaped(sheet.Name)
            End If
        Next sheet
    ElseIf Application.Selection.Areas.Count > 1 Then
        Err.Raise 1000, , "Several separate ranges are selected. Select the triangle as one block, and click again."
    ElseIf Application.Selection.CountLarge > 1 Then
        AddRange "selection", Application.Selection
    ElseIf Not ActiveCell.Worksheet.ProtectContents Then   ' A protected sheet has no CurrentRegion.
        If ActiveCell.CurrentRegion.CountLarge <= 400000 Then AddRange "region", ActiveCell.CurrentRegion
    End If
    For Each wanted In Split(XLR_NAMES, ",")
        AddName CStr(wanted)
    Next wanted
    Submit
    Launch
    Exit Sub
Failed:
    Finish Err.Description
End Sub

Public Sub StartWorkbook(ByVal action As String)
    If Busy() Then Exit Sub
    On Error GoTo Failed
    Begin action
    Submit
    Launch
    Exit Sub
Failed:
    Finish Err.Description
End Sub

Public Sub Cancel()
    If jobId = "" Then Host.Tell "No report is running." Else Abandon
End Sub

' The worker stops when its request is gone.
Public Sub Abandon()
    If jobId = "" Then Exit Sub
    Host.StopPolling
    Finish ""
End Sub

Public Sub Poll()
    Dim status As String, lines As Variant, first As Variant, opened As Workbook

    If jobId = "" Then Exit Sub
    On Error GoTo Failed
    status = Host.ReadText(folder & "status.txt")
    If status = "" Or status = lastStatus Then silence = silence + 1 Else silence = 0
    If status <> "" Then lastStatus = status
    If Right$(lastStatus, 3) <> "end" Then lastStatus = "running" & vbTab & "Starting" & vbLf & "end"
    lines = Split(lastStatus, vbLf)
    first = Split(lines(0), vbTab)
    Select Case first(0)
    Case "ask"
        Answer lines
    Case "sheets"
        TakeSheets
        Finish Unescaped(first(1))
    Case "workbook"
        Set opened = Host.NewFrom(folder & Unescaped(first(1)))
        If Host.HasFormulas() Then Tools.EnterAgain opened   ' In case its function names did not find the add-in.
        Host.Remove folder & Unescaped(first(1))
        If UBound(first) > 1 Then Finish Unescaped(first(2)) Else Finish ""
        Tools.TryToSchedule "XlrAfterOpen"   ' A workbook made from a file may raise no WorkbookOpen.
    Case "failed"
        Finish Unescaped(first(1))
    Case Else
        If silence >= PATIENCE Then Err.Raise 1000, , "Python has stopped answering. " & Tools.DoctorAdvice()
        Application.StatusBar = "Reserving: " & Unescaped(first(1))
        If Host.ReadText(folder & "left.txt") = "" Then
            Host.Schedule "XlrPoll", 1
        Else   ' The answers took so long that the worker stopped waiting.
            Host.Remove folder & "left.txt"
            Launch
        End If
    End Select
    Exit Sub
Failed:
    Finish Err.Description
End Sub

Private Function Busy() As Boolean
    Busy = (jobId <> "")
    If Busy Then Host.Tell "Your last request is still running. Wait for it, or click Cancel on the Reserving tab."
End Function

Private Function IsReview() As Boolean
    Dim defined As Object

    On Error Resume Next
    Set defined = target.Names("ReviewFormat")
    IsReview = Not defined Is Nothing
End Function

Private Sub CheckTarget()
    If target.ProtectStructure Then
        Err.Raise 1000, , "This workbook is protected, so no sheet can be added. Turn off Review > Protect Workbook."
    ElseIf target.Worksheets(1).Rows.Count <= XLS_ROWS Then
        Err.Raise 1000, , "A report cannot be added to an .xls workbook. Save it as .xlsx, close it, and open it again."
    End If
End Sub

Private Sub Begin(ByVal action As String)
    Randomize
    jobId = Format$(Now, "yyyymmddhhnnss") & Format$(Int(Rnd * 1000000), "000000")
    folder = Host.MakeFolder(jobId)
    Set request = New Collection
    request.Add "action" & vbTab & action
End Sub

Private Sub Submit()
    request.Add "end"
    Host.Remove folder & "status.txt"   ' First, as a waiting worker goes on as soon as the request is whole.
    Host.AppendLines folder & "request.txt", request
    Set request = New Collection
    lastStatus = "": silence = 0
    Application.StatusBar = "Reserving: Starting"
End Sub

Private Sub Launch()
    If Not Host.Launch(jobId) Then Err.Raise 1000, , "Python did not start. " & Tools.DoctorAdvice()
    Host.Schedule "XlrPoll", 1
End Sub

Private Sub Finish(ByVal message As String)
    If folder <> "" Then
        Host.Remove folder & "request.txt"
        Host.Remove folder & "status.txt"
        Host.Remove folder & "left.txt"
        Host.Remove folder & "report.xlsx"
        Host.Remove folder
    End If
    jobId = "": folder = ""
    Set target = Nothing
    On Error Resume Next   ' Protected View can refuse this.
    Application.StatusBar = False
    If message <> "" Then Host.Tell message
End Sub

' Each question is: group, kind, name, prompt. Cancelling one passes over the rest of its group.
Private Sub Answer(ByVal lines As Variant)
    Dim i As Long, question As Variant, skipped As String, cells As Range, text As String

    For i = 1 To UBound(lines) - 1
        question = Split(lines(i), vbTab)
        If question(0) = skipped Then
            ' Passed over.
        ElseIf question(1) = "range" Then
            Set cells = Host.AskRange(Unescaped(question(3)))
            If cells Is Nothing Then skipped = question(0) Else AddRange "answer " & question(2), cells
        Else
            text = Host.AskText(Unescaped(question(3)))
            If text = "" Then skipped = question(0) Else AddValues "answer " & question(2), "Typed in", text
        End If
    Next i
    request.Add "asked"
    Submit
    Host.Schedule "XlrPoll", 1
End Sub

' If a sheet cannot be copied, those already added are removed, and the report stays open on its own.
Private Sub TakeSheets()
    Dim report As Workbook, sheet As Object, before As String, links As Long, cause As String

    Set report = Host.NewFrom(folder & "report.xlsx")
    On Error GoTo Failed
    CheckTarget
    links = UBound(Host.Links(target)) - LBound(Host.Links(target))
    If target.Date1904 Then Tools.CountDatesFrom1904 report
    before = SheetNames()
    For Each sheet In report.Sheets
        Host.CopySheet sheet, target
    Next sheet
    If UBound(Host.Links(target)) - LBound(Host.Links(target)) > links Then
        Err.Raise 1000, , "Its charts would have been linked to another workbook."
    End If
    On Error Resume Next
    report.Close False
    AddedSince(before).Item(1).Activate
    Exit Sub
Failed:
    cause = Err.Description
    If before <> "" Then RemoveSheets AddedSince(before)
    Err.Raise 1000, , "The report could not be added to your workbook, and is open on its own. " & cause
End Sub

' No sheet's name can hold a slash.
Private Function SheetNames() As String
    Dim sheet As Object

    SheetNames = "/"
    For Each sheet In target.Sheets
        SheetNames = SheetNames & sheet.Name & "/"
    Next sheet
End Function

' Excel puts a copy after the last visible sheet. So the last sheets may be the user's hidden ones.
Private Function AddedSince(ByVal before As String) As Collection
    Dim sheet As Object, added As Collection

    Set added = New Collection
    For Each sheet In target.Sheets
        If InStr(before, "/" & sheet.Name & "/") = 0 Then added.Add sheet
    Next sheet
    Set AddedSince = added
End Function

Private Sub RemoveSheets(ByVal added As Collection)
    Dim sheet As Object

    On Error Resume Next
    Application.DisplayAlerts = False
    For Each sheet In added
        sheet.Delete
    Next sheet
    Application.DisplayAlerts = True
End Sub

' A name that is a constant is sent as its value, and one that is broken as an error.
Private Sub AddName(ByVal wanted As String)
    Dim defined As Object, cells As Range

    On Error Resume Next
    Set defined = target.Names(wanted)
    If defined Is Nothing Then Exit Sub
    Set cells = defined.RefersToRange
    On Error GoTo 0
    If cells Is Nothing Then
        AddValues "name " & wanted, defined.RefersTo, Tools.PlainValue(Application.Evaluate(defined.RefersTo))
    Else
        AddRange "name " & wanted, cells
    End If
End Sub

Private Sub AddRange(ByVal label As String, ByVal cells As Range)
    AddValues label, cells.Worksheet.Name & "!" & cells.Address(False, False), Tools.PlainValue(cells)
End Sub

Private Sub AddValues(ByVal label As String, ByVal source As String, ByVal values As Variant)
    Dim r As Long, c As Long, parts() As String

    request.Add "grid" & vbTab & label & vbTab & Escaped(source)
    Select Case Tools.Dimensions(values)
    Case 0
        request.Add "row" & vbTab & Typed(values)
    Case 1
        For c = LBound(values) To UBound(values)
            request.Add "row" & vbTab & Typed(values(c))
        Next c
    Case Else
        ReDim parts(LBound(values, 2) To UBound(values, 2))
        For r = LBound(values, 1) To UBound(values, 1)
            For c = LBound(values, 2) To UBound(values, 2)
                parts(c) = Typed(values(r, c))
            Next c
            request.Add "row" & vbTab & Join(parts, vbTab)
        Next r
    End Select
End Sub

' Str$ ignores the locale, but keeps only 15 figures. The remainder after them makes the number exact.
Private Function Typed(ByVal item As Variant) As String
    Select Case VarType(item)
    Case vbEmpty: Typed = ""
    Case vbString: Typed = "s" & Escaped(item)
    Case vbBoolean: Typed = IIf(item, "b1", "b0")
    Case vbError: Typed = "e" & Right$(CStr(item), 4)
    Case vbDate: Typed = "d" & Year(item) & "-" & Month(item) & "-" & Day(item)
    Case Else: Typed = "n" & Str$(CDbl(item)) & "~" & Str$(CDbl(item) - Val(Str$(CDbl(item))))
    End Select
End Function

Private Function Escaped(ByVal text As String) As String
    Dim i As Long, code As Long

    For i = 1 To Len(text)
        code = AscW(Mid$(text, i, 1)) And &HFFFF&
        If code < 32 Or code > 126 Or code = 92 Then
            Escaped = Escaped & "\" & Right$("000" & Hex$(code), 4)
        Else
            Escaped = Escaped & Chr$(code)
        End If
    Next i
End Function

Private Function Unescaped(ByVal text As String) As String
    Dim parts As Variant, i As Long

    If text = "" Then Exit Function
    parts = Split(text, "\")
    Unescaped = parts(0)
    For i = 1 To UBound(parts)
        Unescaped = Unescaped & ChrW(CLng("&H" & Left$(parts(i), 4))) & Mid$(parts(i), 5)
    Next i
End Function
