Attribute VB_Name = "ValuationExample"
' For esgkit-valuation.xlsx. Needs the module Esgkit.
Option Explicit

' Writes the scenarios that the workbook has tested and valued on, and checks the files against a fresh simulation.
Public Sub WriteScenarios()
    Dim files As Worksheet, folder As String, options As String
    Set files = ThisWorkbook.Worksheets("Files")
    options = "sampling=" & files.Range("C12").value & ";" & files.Range("C8").value
    folder = EsgExport(files.Range("B16").value, files.Range("C6").value, files.Range("C11").value, 0, _
        files.Range("C13").value, files.Range("C7").value, options)
    EsgVerify folder
    files.Range("B18").value = "Written and verified: " & folder
End Sub
