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
