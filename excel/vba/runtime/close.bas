' Writes a commented close and its sample inputs into a new folder, and gives the full path of the close's file.
Public Function EsgInit(ByVal folder As String, Optional ByVal measure As String = "risk_neutral") As String
    Dim target() As Byte, encoded() As Byte
    EsgLoad
    folder = FullPath(folder)
    target = EsgUtf8(folder)
    encoded = EsgUtf8(measure)
    EsgRaiseOnError esg_init(target(0), encoded(0))
    EsgInit = folder & "/close.toml"
End Function

' Runs a close into a new folder, and gives its full path. If a test does not pass, it writes the folder and then
' raises an error.
Public Function EsgRun(ByVal file As String, ByVal folder As String) As String
    Dim encoded() As Byte, target() As Byte
    EsgLoad
    folder = FullPath(folder)
    encoded = EsgUtf8(FullPath(file))
    target = EsgUtf8(folder)
    EsgRaiseOnError esg_run(encoded(0), target(0))
    EsgRun = folder
End Function

' What changed between two runs, and the change in value step by step.
Public Function EsgCompareRuns(ByVal earlier As String, ByVal later As String, _
        Optional ByVal valuation As String = "") As Variant
    Dim before() As Byte, after() As Byte, encoded() As Byte, result As LongPtr
    EsgLoad
    before = EsgUtf8(FullPath(earlier))
    after = EsgUtf8(FullPath(later))
    encoded = EsgUtf8(valuation)
    EsgRaiseOnError esg_compare_runs(before(0), after(0), encoded(0), result)
    EsgCompareRuns = TableValues(result)
    esg_table_free result
End Function
