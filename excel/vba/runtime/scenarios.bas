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

' Raises an error unless a folder from EsgExport or EsgRun matches its record, and fresh work gives every value in it.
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

' Prepares a simulation for EsgSimulatorPath, and sets pathLength to the number of values in a scenario.
' Free it with esg_simulator_free.
Public Function EsgNewSimulator(model As Variant, ByVal seed As Variant, ByVal steps As Long, _
        ByRef pathLength As Long, Optional ByVal options As String = "") As LongPtr
    Dim handle As LongPtr, simulator As LongPtr, length As LongPtr, encoded() As Byte, status As Long, start As Variant
    If steps < 1 Then Fail ESG_ERROR_ARGUMENT, "steps must be 1 or more"
    encoded = EsgUtf8(options)
    start = EsgUInt64(seed)
    handle = EsgNewModelHandle(model)
    status = esg_path_length(handle, steps, encoded(0), length)
    If status = ESG_OK Then status = esg_simulator_new(handle, start, steps, encoded(0), simulator)
    esg_model_free handle
    EsgRaiseOnError status
    pathLength = CLng(length)
    EsgNewSimulator = simulator
End Function

' Puts one scenario into path, which needs room for pathLength values: the series of the first step, and so on.
Public Sub EsgSimulatorPath(ByVal simulator As LongPtr, ByVal scenario As Variant, path() As Double)
    EsgRaiseOnError esg_simulator_path(simulator, EsgUInt64(scenario), path(LBound(path)), _
        UBound(path) - LBound(path) + 1)
End Sub

' A model for the declared calls, from a preset, a block or text. Free it with esg_model_free.
Public Function EsgNewModelHandle(model As Variant) As LongPtr
    Dim json() As Byte, handle As LongPtr
    json = EsgUtf8(CStr(EsgCall("model_json", model)))
    EsgRaiseOnError esg_model_new(json(0), handle)
    EsgNewModelHandle = handle
End Function
