Attribute VB_Name = "XlrRibbon"
' What the ribbon and Excel's timer call.
Option Explicit
Option Private Module

Public Sub XlrOnReport(control As IRibbonControl)
    Job.StartReport control.Tag
End Sub

Public Sub XlrOnNewWorkbook(control As IRibbonControl)
    Job.StartWorkbook control.Tag
End Sub

Public Sub XlrOnCancel(control As IRibbonControl)
    Job.Cancel
End Sub

Public Sub XlrOnInsert(control As IRibbonControl)
    Tools.InsertFormula control.Tag
End Sub

Public Sub XlrOnExplain(control As IRibbonControl)
    Tools.ExplainError
End Sub

Public Sub XlrOnRepair(control As IRibbonControl)
    Tools.RepairFormulas
End Sub

Public Sub XlrOnShare(control As IRibbonControl)
    Tools.CopyForSharing
End Sub

Public Sub XlrPoll()
    Job.Poll
End Sub

Public Sub XlrAfterStart()
    Host.DescribeFunctions
    XlrAfterOpen
End Sub

' Excel looks as if the wizard were open while it loads a workbook (xlwings issue 1574).
Public Sub XlrAfterOpen()
    Dim book As Workbook

    On Error Resume Next
    For Each book In Application.Workbooks
        Tools.Relink book
    Next book
    Tools.CalculateSkipped
End Sub
