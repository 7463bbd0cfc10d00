Attribute VB_Name = "Esgkit"
' esgkit for VBA, in 64-bit and 32-bit Office 2010 or later on Windows. MIT OR Apache-2.0.
' Run install.cmd, or keep esgkit64.dll or esgkit32.dll beside the document, or pass its folder to EsgLoad.
'
' Every function of the catalogue is here: put_price is EsgPutPrice. An argument is a value, an array or a Range.
' A result is one value, or a two-dimensional array counted from 1. A failure raises the error
' ESG_VBA_ERROR + the status, and its description gives the cause. After a success, look at EsgLastWarnings.
Option Explicit

Public Const ESG_VBA_ERROR As Long = vbObjectError + 1000

'{declarations}

Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByRef path As Integer) As LongPtr

Private isLoaded As Boolean

' Loads the DLL from a folder, or else from beside the document or from where install.cmd puts it.
' Every wrapper calls this itself.
Public Sub EsgLoad(Optional ByVal folder As String = "")
    If isLoaded Then Exit Sub
    Dim place As Variant, path As String, tried As String
    If Len(folder) = 0 Then folder = Mid$(LikelyFolders(), 2)
    For Each place In Split(folder, "|")
        path = place & IIf(Right$(place, 1) = "\", "", "\") & DLL_NAME
        If CanLoad(path) Then
            If esg_abi_version() <> ESG_ABI_VERSION_VALUE Then
                Fail ESG_ERROR_FILE, path & " is from another version of esgkit"
            End If
            isLoaded = True
            Exit Sub
        End If
        tried = tried & " or " & path
    Next place
    Fail ESG_ERROR_FILE, Mid$(tried, 5) & " could not be loaded; run install.cmd, or call EsgLoad with the DLL's folder"
End Sub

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

' Writes scenarios and their manifest into a new folder, and gives its full path. Here and in the next two, a relative
' path starts from the document's folder. The options are those of EsgSimulate, and layout=long or layout=wide.
Public Function EsgExport(model As Variant, ByVal folder As String, ByVal seed As Variant, _
        ByVal first_scenario As Variant, ByVal count As Long, ByVal steps As Long, _
        Optional ByVal options As String = "") As String
    Dim handle As LongPtr, encoded() As Byte, target() As Byte, status As Long, start As Variant, number As Variant
    If count < 1 Or steps < 1 Then Fail ESG_ERROR_ARGUMENT, "count and steps must be 1 or more"
    ' All that can raise an error comes before the handle, which must be freed.
    folder = FullPath(folder)
    target = EsgUtf8(folder)
    encoded = EsgUtf8(options)
    start = EsgUInt64(seed)
    number = EsgUInt64(first_scenario)
    handle = EsgNewModelHandle(model)
    status = esg_export(handle, start, number, count, steps, encoded(0), target(0))
    esg_model_free handle
    EsgRaiseOnError status
    EsgExport = folder
End Function

' Raises an error unless a folder from EsgExport matches its manifest, and every value in it a fresh simulation.
Public Sub EsgVerify(ByVal folder As String)
    Dim encoded() As Byte
    EsgLoad
    encoded = EsgUtf8(FullPath(folder))
    EsgRaiseOnError esg_verify(encoded(0))
End Sub

' Writes the scenarios that a manifest describes into a new folder, and gives its full path.
Public Function EsgRegenerate(ByVal manifest As String, ByVal folder As String) As String
    Dim encoded() As Byte, target() As Byte
    EsgLoad
    folder = FullPath(folder)
    encoded = EsgUtf8(FullPath(manifest))
    target = EsgUtf8(folder)
    EsgRaiseOnError esg_regenerate(encoded(0), target(0))
    EsgRegenerate = folder
End Function

' Scenarios as an array of Double, which is much quicker than EsgSimulate. In paths(i, j), j counts the scenarios
' from 1, and i runs through the series of the first step, then those of the second, and so on.
Public Function EsgSimulateDoubles(model As Variant, ByVal seed As Variant, ByVal first_scenario As Variant, _
        ByVal count As Long, ByVal steps As Long, Optional ByVal options As String = "") As Variant
    Dim handle As LongPtr, pathLength As LongPtr, encoded() As Byte, paths() As Double
    Dim failure As Long, origin As String, reason As String
    If count < 1 Or steps < 1 Then Fail ESG_ERROR_ARGUMENT, "count and steps must be 1 or more"
    encoded = EsgUtf8(options)
    handle = EsgNewModelHandle(model)
    On Error GoTo Failed
    EsgRaiseOnError esg_path_length(handle, steps, encoded(0), pathLength)
    ReDim paths(1 To CLng(pathLength), 1 To count)
    EsgRaiseOnError esg_simulate(handle, EsgUInt64(seed), EsgUInt64(first_scenario), count, steps, encoded(0), _
        paths(1, 1), pathLength * count)
    EsgSimulateDoubles = paths
Release:
    On Error GoTo 0
    esg_model_free handle
    If failure <> 0 Then Err.Raise failure, origin, reason
    Exit Function
Failed:
    failure = Err.Number
    origin = Err.Source
    reason = Err.Description
    Resume Release
End Function

' A model for the declared calls, from a preset, a block or text. Free it with esg_model_free.
Public Function EsgNewModelHandle(model As Variant) As LongPtr
    Dim json() As Byte, handle As LongPtr
    json = EsgUtf8(CStr(EsgCall("model_json", model)))
    EsgRaiseOnError esg_model_new(json(0), handle)
    EsgNewModelHandle = handle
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

' A seed or scenario number for the declared calls. 32-bit VBA has no 64-bit integer, so there a Currency carries
' the bits, and a plain number passed in its place would be multiplied by 10,000.
#If Win64 Then
Public Function EsgUInt64(ByVal value As Variant) As LongLong
    EsgUInt64 = CLngLng(AsSigned(value))
End Function
#Else
Public Function EsgUInt64(ByVal value As Variant) As Currency
    EsgUInt64 = CCur(AsSigned(value) / 10000)
End Function
#End If

' Text for the declared calls, as an array of Byte. Pass its element 0.
Public Function EsgUtf8(ByVal text As String) As Variant
    Dim bytes() As Byte, used As Long, i As Long, code As Long, low As Long, extra As Long, j As Long
    ReDim bytes(0 To 3 * Len(text))
    i = 1
    Do While i <= Len(text)
        code = AscW(Mid$(text, i, 1)) And 65535
        If code = 0 Then Fail ESG_ERROR_ARGUMENT, "text cannot hold a zero character"
        If code >= 55296 And code < 57344 Then
            ' Half of a UTF-16 pair. On its own it becomes the replacement character.
            low = AscW(Mid$(text & " ", i + 1, 1)) And 65535
            If code < 56320 And low >= 56320 And low < 57344 Then
                code = 65536 + (code - 55296) * 1024 + (low - 56320)
                i = i + 1
            Else
                code = 65533
            End If
        End If
        extra = 0
        If code >= 128 Then extra = 1
        If code >= 2048 Then extra = 2
        If code >= 65536 Then extra = 3
        For j = extra To 1 Step -1
            bytes(used + j) = 128 + code Mod 64
            code = code \ 64
        Next j
        bytes(used) = code + Choose(extra + 1, 0, 192, 224, 240)
        used = used + extra + 1
        i = i + 1
    Loop
    EsgUtf8 = bytes
End Function

' The text in the first bytes of a buffer that a declared call filled.
Public Function EsgFromUtf8(bytes() As Byte, ByVal length As Long) As String
    Dim text As String, i As Long, code As Long, extra As Long, j As Long
    Do While i < length
        code = bytes(i)
        extra = 0
        If code >= 192 Then extra = 1
        If code >= 224 Then extra = 2
        If code >= 240 Then extra = 3
        code = code - Choose(extra + 1, 0, 192, 224, 240)
        For j = 1 To extra
            code = code * 64 + bytes(i + j) Mod 64
        Next j
        If code < 65536 Then
            text = text & ChrW(code)
        Else
            text = text & ChrW(55296 + (code - 65536) \ 1024) & ChrW(56320 + code Mod 1024)
        End If
        i = i + extra + 1
    Loop
    EsgFromUtf8 = text
End Function

Private Sub Fail(ByVal status As Long, ByVal reason As String)
    Err.Raise ESG_VBA_ERROR + status, "esgkit", reason
End Sub

' The folder of the document that holds this code. Each program has its own name for that, so it is looked up late.
Private Function DocumentFolder() As String
    Dim host As Object
    Set host = Application
    On Error Resume Next
    Select Case host.Name
    Case "Microsoft Word"
        DocumentFolder = host.MacroContainer.path
    Case "Microsoft Access"
        DocumentFolder = host.CurrentProject.path
    Case Else
        DocumentFolder = host.ThisWorkbook.path
    End Select
End Function

' Where to look for the DLL, with | before each.
Private Function LikelyFolders() As String
    Dim own As String, found As String, tail As String, root As Variant
    own = DocumentFolder()
    If InStr(own, "://") > 0 Then
        ' On OneDrive and SharePoint the path is a web address. Some tail of it leads to the copy on this computer.
        For Each root In Array(Environ$("OneDriveCommercial"), Environ$("OneDriveConsumer"))
            tail = Replace(Mid$(own, InStr(own, "://") + 3), "%20", " ") & "/"
            Do While Len(root) > 0 And Len(tail) > 0
                tail = Mid$(tail, InStr(tail, "/") + 1)
                found = found & "|" & root & "\" & Replace(tail, "/", "\")
            Loop
        Next root
    ElseIf Len(own) > 0 Then
        found = "|" & own
    End If
    LikelyFolders = found & "|" & Environ$("LOCALAPPDATA") & "\esgkit|" & Environ$("APPDATA") & "\Microsoft\AddIns"
End Function

' Windows does not search the document's folder, but a Declare finds a DLL of its name that is already loaded.
Private Function CanLoad(ByVal path As String) As Boolean
    Dim units() As Integer, i As Long
    ReDim units(0 To Len(path))
    For i = 1 To Len(path)
        units(i - 1) = AscW(Mid$(path, i, 1))
    Next i
    CanLoad = LoadLibraryW(units(0)) <> 0
End Function

Private Function FullPath(ByVal path As String) As String
    Dim own As String
    If Left$(path, 1) <> "\" And Left$(path, 1) <> "/" And Mid$(path, 2, 1) <> ":" Then
        own = DocumentFolder()
        If Len(own) = 0 Or InStr(own, "://") > 0 Then
            Fail ESG_ERROR_FILE, "give the full path of " & path & ", as this document has no folder on this computer"
        End If
        path = own & "/" & path
    End If
    FullPath = path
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

' The Decimal that has, as a signed 64-bit integer, the bits of this unsigned one.
Private Function AsSigned(ByVal value As Variant) As Variant
    Const RULE As String = "a seed or scenario must be whole, from 0 to 2^64 - 1, and text if over 15 digits"
    Dim whole As Variant, modulus As Variant
    If IsEmpty(value) Or Not IsNumeric(value) Then Fail ESG_ERROR_ARGUMENT, RULE
    If VarType(value) = vbDouble And Abs(CDbl(value)) >= 1E+15 Then Fail ESG_ERROR_ARGUMENT, RULE
    whole = CDec(value)
    modulus = CDec("18446744073709551616")
    If whole < 0 Or whole >= modulus Or whole <> Int(whole) Then Fail ESG_ERROR_ARGUMENT, RULE
    If whole >= modulus / 2 Then whole = whole - modulus
    AsSigned = whole
End Function

' The values of a range, which may be whole columns or rows.
Private Function RangeValues(ByVal block As Object) As Variant
    Dim used As Object, height As Long, breadth As Long
    If block.Areas.count > 1 Then Fail ESG_ERROR_ARGUMENT, "a range must be one rectangle"
    Set used = block.Worksheet.UsedRange
    height = KeptSize(used.row + used.rows.count - block.row, block.rows.count)
    breadth = KeptSize(used.column + used.columns.count - block.column, block.columns.count)
    RangeValues = block.Resize(height, breadth).Value2
End Function

' A range loses the blanks that trail it, but keeps two rows or columns, so that it is never taken for one value.
Private Function KeptSize(ByVal used As Long, ByVal whole As Long) As Long
    If used < 2 Then used = 2
    If used > whole Then used = whole
    KeptSize = used
End Function

Private Function HasDimension(values As Variant, ByVal dimension As Long) As Boolean
    On Error GoTo Absent
    HasDimension = UBound(values, dimension) >= LBound(values, dimension)
Absent:
End Function

Private Function IsBlankValue(value As Variant) As Boolean
    If VarType(value) = vbString Then
        IsBlankValue = Len(value) = 0
    Else
        IsBlankValue = IsEmpty(value) Or IsNull(value)
    End If
End Function

' Sets the table before filling it, so that the caller can free it after an error. A flat array is a column, and
' an array of arrays is rows.
Private Sub MakeTable(ByRef table As LongPtr, ByVal position As Long, Optional value As Variant)
    If IsMissing(value) Then Exit Sub
    If IsObject(value) Then
        If TypeName(value) <> "Range" Then Fail ESG_ERROR_ARGUMENT, "argument " & position & " is not a range"
        MakeTable table, position, RangeValues(value)
    ElseIf Not IsArray(value) Then
        EsgRaiseOnError esg_table_new(1, 1, table)
        SetCell table, position, 0, 0, value
    ElseIf HasDimension(value, 3) Then
        Fail ESG_ERROR_ARGUMENT, "argument " & position & " has more than two dimensions"
    ElseIf HasDimension(value, 2) Then
        MakeGrid table, position, value
    ElseIf HasDimension(value, 1) Then
        MakeGrid table, position, AsGrid(value)
    End If
End Sub

Private Function AsGrid(items As Variant) As Variant
    Dim grid() As Variant, breadth As Long, i As Long, j As Long, entry As Variant
    breadth = 1
    For i = LBound(items) To UBound(items)
        If IsArray(items(i)) Then
            j = UBound(items(i)) - LBound(items(i)) + 1
            If j > breadth Then breadth = j
        End If
    Next i
    ReDim grid(LBound(items) To UBound(items), 1 To breadth)
    For i = LBound(items) To UBound(items)
        If IsArray(items(i)) Then
            If HasDimension(items(i), 2) Then Fail ESG_ERROR_ARGUMENT, "an array cannot hold blocks; use EsgParts"
            j = 0
            For Each entry In items(i)
                j = j + 1
                grid(i, j) = entry
            Next entry
        Else
            grid(i, 1) = items(i)
        End If
    Next i
    AsGrid = grid
End Function

Private Sub MakeGrid(ByRef table As LongPtr, ByVal position As Long, values As Variant)
    Dim firstRow As Long, firstColumn As Long, height As Long, breadth As Long, i As Long, j As Long
    firstRow = LBound(values, 1)
    firstColumn = LBound(values, 2)
    For i = firstRow To UBound(values, 1)
        For j = firstColumn To UBound(values, 2)
            If Not IsBlankValue(values(i, j)) Then
                height = i - firstRow + 1
                If j - firstColumn >= breadth Then breadth = j - firstColumn + 1
            End If
        Next j
    Next i
    height = KeptSize(height, UBound(values, 1) - firstRow + 1)
    breadth = KeptSize(breadth, UBound(values, 2) - firstColumn + 1)
    EsgRaiseOnError esg_table_new(height, breadth, table)
    For i = 0 To height - 1
        For j = 0 To breadth - 1
            SetCell table, position, i, j, values(firstRow + i, firstColumn + j)
        Next j
    Next i
End Sub

Private Sub SetCell(ByVal table As LongPtr, ByVal position As Long, ByVal row As Long, ByVal column As Long, _
        value As Variant)
    Dim text As String, encoded() As Byte
    If IsBlankValue(value) Then Exit Sub
    Select Case TypeName(value)
    Case "Double", "Single", "Long", "Integer", "Byte", "Currency"
        EsgRaiseOnError esg_table_set_number(table, row, column, CDbl(value))
        Exit Sub
    Case "LongLong", "Decimal"
        ' A Double would round a large seed. Str writes a full stop in every locale.
        text = Str$(value)
    Case "String"
        text = value
    Case "Boolean"
        text = IIf(value, "true", "false")
    Case "Date"
        text = Format$(value, "yyyy-mm-dd")
    Case Else
        Fail ESG_ERROR_DATA, "row " & (row + 1) & ", column " & (column + 1) & " of argument " & position & _
            " holds " & IIf(IsError(value), "an error value", "neither a number nor text")
    End Select
    encoded = EsgUtf8(text)
    EsgRaiseOnError esg_table_set_text(table, row, column, encoded(0))
End Sub

Private Function TableValues(ByVal table As LongPtr) As Variant
    Dim height As LongPtr, breadth As LongPtr, headers As LongPtr, values() As Variant, i As Long, j As Long
    EsgRaiseOnError esg_table_shape(table, height, breadth, headers)
    If height = 0 Then Exit Function
    If height = 1 And breadth = 1 Then
        TableValues = CellValue(table, 0, 0)
        Exit Function
    End If
    ReDim values(1 To CLng(height), 1 To CLng(breadth))
    For i = 1 To CLng(height)
        For j = 1 To CLng(breadth)
            values(i, j) = CellValue(table, i - 1, j - 1)
        Next j
    Next i
    TableValues = values
End Function

Private Function CellValue(ByVal table As LongPtr, ByVal row As Long, ByVal column As Long) As Variant
    Const NOT_AVAILABLE As Long = 2042
    Dim kind As Long, figure As Double, buffer() As Byte, length As LongPtr
    EsgRaiseOnError esg_table_kind(table, row, column, kind)
    Select Case kind
    Case ESG_CELL_NUMBER
        EsgRaiseOnError esg_table_number(table, row, column, figure)
        CellValue = figure
    Case ESG_CELL_TEXT
        ' The first call has no room, and gives the length.
        ReDim buffer(0 To 0)
        esg_table_text table, row, column, buffer(0), 1, length
        ReDim buffer(0 To CLng(length))
        EsgRaiseOnError esg_table_text(table, row, column, buffer(0), length + 1, length)
        CellValue = EsgFromUtf8(buffer, CLng(length))
    Case ESG_CELL_MISSING
        CellValue = CVErr(NOT_AVAILABLE)
    End Select
End Function

'{wrappers}
