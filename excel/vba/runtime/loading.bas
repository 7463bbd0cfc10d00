' Loads the DLL from a folder, or else from beside the document or from where install.cmd puts it.
' Every wrapper calls this itself.
Public Sub EsgLoad(Optional ByVal folder As String = "")
    If isLoaded Then Exit Sub
    Dim place As Variant, path As String, tried As String
#If Mac Then
    Fail ESG_ERROR_UNSUPPORTED, "this module needs Office for Windows; on a Mac, use the esgkit web add-in"
#End If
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

' An argument that may name a file. A relative path starts beside the document, since Office's current folder changes.
Private Function Located(source As Variant) As Variant
    If IsObject(source) Then
        If source.Cells.count > 1 Then Set Located = source Else Located = Located(source.value)
    ElseIf VarType(source) <> vbString Then
        Located = source
    ElseIf Len(Trim$(source)) = 0 Or Left$(Trim$(source), 7) = "sample:" Then
        Located = source
    Else
        Located = FullPath(Trim$(source))
    End If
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
