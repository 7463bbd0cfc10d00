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

' Text for the declared calls, as an array of Byte. Keep it in a variable, and pass that one's element 0.
Public Function EsgUtf8(ByVal text As String) As Byte()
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
