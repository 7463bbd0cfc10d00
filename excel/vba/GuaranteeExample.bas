Attribute VB_Name = "GuaranteeExample"
' Needs the module Esgkit.
Option Explicit

' Values a ten-year money-back guarantee over 10,000 risk-neutral scenarios. A new sheet shows the estimate beside
' the exact price.
Public Sub ValueGuarantee()
    Const MODEL_NAME As String = "hardy-tse"
    Const FUND As Double = 100, GUARANTEE As Double = 100, INTEREST As Double = 0.06
    Const TERM As Long = 10, SCENARIOS As Long = 10000, RANDOM_SEED As Long = 42

    ' Only the index at maturity is kept. Str writes a full stop in every locale.
    Dim growth() As Double
    growth = EsgSimulateDoubles(MODEL_NAME, RANDOM_SEED, 0, SCENARIOS, 12 * TERM, _
        "rate=" & Str$(INTEREST) & ";every=" & 12 * TERM)

    Dim scenario As Long, cost As Double, total As Double, squares As Double
    For scenario = 1 To SCENARIOS
        cost = Exp(-INTEREST * TERM) * (GUARANTEE - FUND * growth(1, scenario))
        If cost > 0 Then
            total = total + cost
            squares = squares + cost * cost
        End If
    Next scenario

    Dim mean As Double, report As Worksheet
    mean = total / SCENARIOS
    Set report = ThisWorkbook.Worksheets.Add
    report.Range("A1:B1").value = Array("Scenarios", SCENARIOS)
    report.Range("A2:B2").value = Array("Simulated value", mean)
    report.Range("A3:B3").value = Array("Standard error", Sqr((squares / SCENARIOS - mean * mean) / (SCENARIOS - 1)))
    report.Range("A4:B4").value = Array("Exact value", EsgPutPrice(MODEL_NAME, FUND, GUARANTEE, TERM, INTEREST))
    report.Range("B2:B4").NumberFormat = "0.000"
    report.Range("A1").ColumnWidth = 18
End Sub
