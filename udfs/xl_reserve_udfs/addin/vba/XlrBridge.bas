Attribute VB_Name = "XlrBridge"
' Every worksheet function comes through XlrCall: Excel's values to Python, and real errors back.
'
' A cell or a button in any workbook can call a standard module's procedures, even private ones.
' So whatever takes a path or a command lives in a class, which they cannot reach.
Option Explicit
Option Private Module

Public Host As New XlrHost
Public Job As New XlrJob
Public Tools As New XlrTools
Public Native As New XlrNative
Public XlrGateOpen As Boolean   ' xlwings' procedures do nothing unless Host has opened this.
Public XlrFault As String       ' Why the last call did not reach Python.
Public XlrRetryAt As Date       ' Python failed to start, and is not tried again before this.

Private Const ERROR_NA As Long = 2042
Private server As Object
Private startFault As String

Public Function XlrCall(ByVal functionName As String, ByVal arguments As Variant, ByVal simulates As Boolean) As Variant
    Dim values As Variant
    Dim i As Long

    XlrCall = CVErr(ERROR_NA)
    On Error GoTo Failed
    If Not Host.HasFormulas() Then
        XlrFault = "Formulas need Excel for Windows. The reports on the Reserving tab work here too."
        Exit Function
    End If
    If simulates Then
        If Host.InWizard() Then
            Tools.CalculateLater Host.CallingCell()
            XlrFault = "The simulation was passed over while a dialog was open. Click Repair formulas."
            Exit Function
        End If
    End If
    values = Array()
    If UBound(arguments) >= 0 Then ReDim values(0 To UBound(arguments))
    For i = 0 To UBound(arguments)
        values(i) = Tools.PlainValue(arguments(i))
    Next i
    XlrCall = WithRealErrors(AskPython("xl_reserve_udfs", functionName, values))
    Exit Function
Failed:
    XlrFault = Err.Description   ' At once, as the next call clears it.
    XlrFault = "Excel could not reach Python, which does the calculations. " & Tools.DoctorAdvice() & vbLf & _
        "Then click Repair formulas." & vbLf & vbLf & "Details: " & XlrFault
End Function

' The message of the first refusal since the last time that this was asked.
Public Function XlrTakeMessage() As String
    On Error Resume Next
    If Host.HasFormulas() Then XlrTakeMessage = AskPython("xl_reserve_udfs.addin.messages", "take_message", Array())
End Function

' Finding the server is slow, so it is kept. If Python has stopped since, it is started once more.
Private Function AskPython(ByVal moduleName As String, ByVal functionName As String, ByVal values As Variant) As Variant
    If moduleName <> "xl_reserve_udfs" And moduleName <> "xl_reserve_udfs.addin.messages" Then Exit Function
    If Not server Is Nothing Then
        On Error Resume Next
        AskPython = server.CallUDF(moduleName, functionName, values)
        If Err.Number = 0 Then Exit Function
        On Error GoTo 0
        Set server = Nothing
    End If
    Connect
    AskPython = server.CallUDF(moduleName, functionName, values)
End Function

' A Python that hangs as it starts takes xlwings a minute or two. The other formulas must not each wait as long.
Private Sub Connect()
    If Now < XlrRetryAt Then Err.Raise 1000, , startFault
    On Error GoTo Failed
    Set server = Host.StartServer()
    Exit Sub
Failed:
    startFault = Err.Description
    XlrRetryAt = Now + TimeSerial(0, 2, 0)
    Err.Raise 1000, , startFault
End Sub

Private Function WithRealErrors(ByVal result As Variant) As Variant
    Dim r As Long, c As Long

    Select Case Tools.Dimensions(result)
    Case 0
        result = RealError(result)
    Case 1
        For c = LBound(result) To UBound(result)
            If VarType(result(c)) = vbString Then result(c) = RealError(result(c))
        Next c
    Case Else
        For r = LBound(result, 1) To UBound(result, 1)
            For c = LBound(result, 2) To UBound(result, 2)
                If VarType(result(r, c)) = vbString Then result(r, c) = RealError(result(r, c))
            Next c
        Next r
    End Select
    WithRealErrors = result
End Function

Private Function RealError(ByVal item As Variant) As Variant
    RealError = item
    If VarType(item) <> vbString Then Exit Function
    Select Case item
    Case "#VALUE!": RealError = CVErr(2015)
    Case "#NUM!": RealError = CVErr(2036)
    Case "#N/A": RealError = CVErr(ERROR_NA)
    End Select
End Function
