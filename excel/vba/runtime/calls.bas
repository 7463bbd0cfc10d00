' Calls any function of the catalogue by name. An argument that is left out or blank takes its default.
Public Function EsgCall(ByVal functionName As String, ParamArray arguments() As Variant) As Variant
    Dim tables() As LongPtr, unfinished As LongPtr, result As LongPtr, count As Long, i As Long, encodedName() As Byte
    Dim failure As Long, origin As String, reason As String, dateSystem As Long, tallest As Long
    EsgLoad
    count = UBound(arguments) + 1
    ReDim tables(0 To count)
    On Error GoTo Failed
    For i = 0 To count - 1
        MakeTable unfinished, i + 1, arguments(i)
        tables(i) = unfinished
        unfinished = 0
        ' If ranges come from several workbooks, the dates are in the tallest.
        If TypeName(arguments(i)) = "Range" Then
            If arguments(i).rows.count > tallest Then
                tallest = arguments(i).rows.count
                dateSystem = IIf(arguments(i).Worksheet.Parent.Date1904, 1904, 1900)
            End If
        End If
    Next i
    encodedName = EsgUtf8(functionName)
    esg_set_sheet dateSystem
    EsgRaiseOnError esg_call(encodedName(0), tables(0), count, result)
    EsgCall = TableValues(result)
Release:
    On Error GoTo 0
    esg_set_sheet 0
    For i = 0 To count - 1
        esg_table_free tables(i)
    Next i
    esg_table_free unfinished
    esg_table_free result
    If failure <> 0 Then Err.Raise failure, origin, reason
    Exit Function
Failed:
    failure = Err.Number
    origin = Err.Source
    reason = Err.Description
    Resume Release
End Function

' The warnings of the last calculation, each starting "warning: ", and then its notes, with vbLf between them.
Public Function EsgLastNotes() As String
    Dim buffer() As Byte, length As Long
    EsgLoad
    ReDim buffer(0 To 0)
    length = CLng(esg_last_notes(buffer(0), 1))
    ReDim buffer(0 To length)
    esg_last_notes buffer(0), length + 1
    EsgLastNotes = EsgFromUtf8(buffer, length)
End Function

' Only the warnings, or "" if there are none.
Public Function EsgLastWarnings() As String
    Dim entry As Variant, found As String
    For Each entry In Split(EsgLastNotes(), vbLf)
        If Left$(entry, 9) = "warning: " Then found = found & vbLf & entry
    Next entry
    EsgLastWarnings = Mid$(found, 2)
End Function

' The parts of EsgEconomy, from each name followed by its model: a block, a Range, a preset or text.
Public Function EsgParts(ParamArray namesAndModels() As Variant) As Variant
    Dim listed() As Variant, count As Long, i As Long
    count = UBound(namesAndModels) + 1
    If count = 0 Or count Mod 2 = 1 Then Fail ESG_ERROR_ARGUMENT, "EsgParts takes a name and a model for each part"
    ReDim listed(1 To count \ 2, 1 To 2)
    For i = 1 To count \ 2
        listed(i, 1) = CStr(namesAndModels(2 * i - 2))
        listed(i, 2) = PartText(namesAndModels(2 * i - 1))
    Next i
    EsgParts = listed
End Function

' A model in one cell. Text stays as it is, since a part may lack what its economy will give it, such as the curve.
Private Function PartText(model As Variant) As String
    If IsObject(model) Then
        PartText = PartText(RangeValues(model))
    ElseIf IsArray(model) Then
        PartText = EsgCall("model_json", model)
    Else
        PartText = model
    End If
End Function

' Raises the library's last error, unless a declared call returned ESG_OK.
Public Sub EsgRaiseOnError(ByVal status As Long)
    If status = ESG_OK Then Exit Sub
    Dim buffer() As Byte, length As Long
    ReDim buffer(0 To 0)
    length = CLng(esg_last_error(buffer(0), 1))
    ReDim buffer(0 To length)
    esg_last_error buffer(0), length + 1
    Fail status, EsgFromUtf8(buffer, length)
End Sub

Private Sub Fail(ByVal status As Long, ByVal reason As String)
    Err.Raise ESG_VBA_ERROR + status, "esgkit", reason
End Sub
