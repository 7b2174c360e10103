' The DLL calls that xlwings' module declares for itself. One takes a command line and the other a path, and a Declare
' cannot be given a gate. So they live in a class, which no cell or button can reach.
Option Explicit

#If Mac = 0 Then
#If Win64 Then
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-XLWINGS_VERSION.dll" _
    (ByRef result As Variant, ByVal config As String, ByVal mode As Long) As Long
#Else
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-XLWINGS_VERSION.dll" _
    (ByRef result As Variant, ByVal config As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryA Lib "kernel32" (ByVal path As String) As LongPtr
#End If

Public Function StartOrStop(ByRef result As Variant, ByVal config As String, ByVal mode As Long) As Long
#If Mac = 0 Then
    StartOrStop = XLPyDLLActivateAuto(result, config, mode)
#End If
End Function

' 0 if it cannot be loaded.
Public Function LoadDll(ByVal path As String) As Long
#If Mac = 0 Then
    If LoadLibraryA(path) <> 0 Then LoadDll = 1
#End If
End Function
