' Generated from esgkit.h, as are the calls below; do not edit.
Public Const ESG_ABI_VERSION_VALUE As Long = 1
Public Const ESG_CELL_EMPTY As Long = 0
Public Const ESG_CELL_NUMBER As Long = 1
Public Const ESG_CELL_TEXT As Long = 2
Public Const ESG_CELL_MISSING As Long = 3
Public Const ESG_OK As Long = 0
Public Const ESG_ERROR_POINTER As Long = 1
Public Const ESG_ERROR_BUFFER As Long = 2
Public Const ESG_ERROR_ARGUMENT As Long = 3
Public Const ESG_ERROR_DATA As Long = 4
Public Const ESG_ERROR_MODEL As Long = 5
Public Const ESG_ERROR_UNSUPPORTED As Long = 6
Public Const ESG_ERROR_NO_SOLUTION As Long = 7
Public Const ESG_ERROR_LIMIT As Long = 8
Public Const ESG_ERROR_MEMORY As Long = 9
Public Const ESG_ERROR_CANCELLED As Long = 10
Public Const ESG_ERROR_FILE As Long = 11
Public Const ESG_ERROR_INTERNAL As Long = 12

' The calls of esgkit.h. For a buffer, pass its first element. Pass seeds and scenarios through EsgUInt64.
#If Win64 Then
Private Const DLL_NAME As String = "esgkit64.dll"
Public Declare PtrSafe Sub esg_set_result_limit Lib "esgkit64.dll" Alias "vba_esg_set_result_limit" _
        (ByVal rows_ As LongPtr, ByVal columns_ As LongPtr)
Public Declare PtrSafe Function esg_rsln_cdf Lib "esgkit64.dll" Alias "vba_esg_rsln_cdf" _
        (ByVal model_ As LongPtr, ByVal steps_ As LongPtr, ByVal x_ As Double, ByRef out_ As Double) As _
        Long
Public Declare PtrSafe Function esg_rsln_quantile Lib "esgkit64.dll" Alias "vba_esg_rsln_quantile" _
        (ByVal model_ As LongPtr, ByVal steps_ As LongPtr, ByVal probability_ As Double, _
        ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_put_price Lib "esgkit64.dll" Alias "vba_esg_put_price" _
        (ByVal model_ As LongPtr, ByVal spot_ As Double, ByVal strike_ As Double, _
        ByVal years_ As Double, ByVal rate_ As Double, ByVal dividend_yield_ As Double, _
        ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_call_price Lib "esgkit64.dll" Alias "vba_esg_call_price" _
        (ByVal model_ As LongPtr, ByVal spot_ As Double, ByVal strike_ As Double, _
        ByVal years_ As Double, ByVal rate_ As Double, ByVal dividend_yield_ As Double, _
        ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_implied_volatility Lib "esgkit64.dll" Alias "vba_esg_implied_volatility" _
        (ByVal model_ As LongPtr, ByVal spot_ As Double, ByVal strike_ As Double, _
        ByVal years_ As Double, ByVal rate_ As Double, ByVal dividend_yield_ As Double, _
        ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_export Lib "esgkit64.dll" Alias "vba_esg_export" (ByVal model_ As LongPtr, _
        ByVal seed_ As LongLong, ByVal first_scenario_ As LongLong, ByVal count_ As LongPtr, _
        ByVal steps_ As LongPtr, ByRef options_ As Byte, ByRef folder_ As Byte) As Long
Public Declare PtrSafe Function esg_verify Lib "esgkit64.dll" Alias "vba_esg_verify" (ByRef folder_ As Byte) As _
        Long
Public Declare PtrSafe Function esg_regenerate Lib "esgkit64.dll" Alias "vba_esg_regenerate" _
        (ByRef manifest_ As Byte, ByRef folder_ As Byte) As Long
Public Declare PtrSafe Function esg_init Lib "esgkit64.dll" Alias "vba_esg_init" (ByRef folder_ As Byte, _
        ByRef measure_ As Byte) As Long
Public Declare PtrSafe Function esg_run Lib "esgkit64.dll" Alias "vba_esg_run" (ByRef file_ As Byte, _
        ByRef folder_ As Byte) As Long
Public Declare PtrSafe Function esg_compare_runs Lib "esgkit64.dll" Alias "vba_esg_compare_runs" _
        (ByRef before_ As Byte, ByRef after_ As Byte, ByRef step_ As Byte, ByRef out_ As LongPtr) As _
        Long
Public Declare PtrSafe Function esg_model_new Lib "esgkit64.dll" Alias "vba_esg_model_new" _
        (ByRef preset_or_json_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_model_from_table Lib "esgkit64.dll" Alias "vba_esg_model_from_table" _
        (ByVal block_ As LongPtr, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_model_override Lib "esgkit64.dll" Alias "vba_esg_model_override" _
        (ByVal model_ As LongPtr, ByRef overrides_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_fit Lib "esgkit64.dll" Alias "vba_esg_fit" (ByRef model_name_ As Byte, _
        ByRef data_ As Double, ByVal rows_ As LongPtr, ByVal columns_ As LongPtr, _
        ByRef options_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_model_get Lib "esgkit64.dll" Alias "vba_esg_model_get" _
        (ByVal model_ As LongPtr, ByRef name_ As Byte, ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_model_json Lib "esgkit64.dll" Alias "vba_esg_model_json" _
        (ByVal model_ As LongPtr, ByRef buffer_ As Byte, ByVal capacity_ As LongPtr, _
        ByRef length_ As LongPtr) As Long
Public Declare PtrSafe Sub esg_model_free Lib "esgkit64.dll" Alias "vba_esg_model_free" _
        (ByVal model_ As LongPtr)
Public Declare PtrSafe Function esg_last_notes Lib "esgkit64.dll" Alias "vba_esg_last_notes" _
        (ByRef buffer_ As Byte, ByVal capacity_ As LongPtr) As LongPtr
Public Declare PtrSafe Function esg_simulate_path Lib "esgkit64.dll" Alias "vba_esg_simulate_path" _
        (ByVal model_ As LongPtr, ByVal seed_ As LongLong, ByVal scenario_ As LongLong, _
        ByVal steps_ As LongPtr, ByRef options_ As Byte, ByRef out_ As Double, _
        ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Function esg_simulate Lib "esgkit64.dll" Alias "vba_esg_simulate" _
        (ByVal model_ As LongPtr, ByVal seed_ As LongLong, ByVal first_scenario_ As LongLong, _
        ByVal count_ As LongPtr, ByVal steps_ As LongPtr, ByRef options_ As Byte, ByRef out_ As Double, _
        ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Function esg_series_names Lib "esgkit64.dll" Alias "vba_esg_series_names" _
        (ByVal model_ As LongPtr, ByRef options_ As Byte, ByRef buffer_ As Byte, _
        ByVal capacity_ As LongPtr, ByRef length_ As LongPtr) As Long
Public Declare PtrSafe Function esg_path_length Lib "esgkit64.dll" Alias "vba_esg_path_length" _
        (ByVal model_ As LongPtr, ByVal steps_ As LongPtr, ByRef options_ As Byte, _
        ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_tail_risk Lib "esgkit64.dll" Alias "vba_esg_tail_risk" _
        (ByRef losses_ As Double, ByVal n_ As LongPtr, ByVal level_ As Double, ByRef options_ As Byte, _
        ByRef out_ As Double, ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Function esg_set_sheet Lib "esgkit64.dll" Alias "vba_esg_set_sheet" _
        (ByVal date_system_ As Long) As Long
Public Declare PtrSafe Function esg_simulator_new Lib "esgkit64.dll" Alias "vba_esg_simulator_new" _
        (ByVal model_ As LongPtr, ByVal seed_ As LongLong, ByVal steps_ As LongPtr, _
        ByRef options_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_simulator_path Lib "esgkit64.dll" Alias "vba_esg_simulator_path" _
        (ByVal simulator_ As LongPtr, ByVal scenario_ As LongLong, ByRef out_ As Double, _
        ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Sub esg_simulator_free Lib "esgkit64.dll" Alias "vba_esg_simulator_free" _
        (ByVal simulator_ As LongPtr)
Public Declare PtrSafe Function esg_roll_forward Lib "esgkit64.dll" Alias "vba_esg_roll_forward" _
        (ByVal model_ As LongPtr, ByVal seed_ As LongLong, ByVal scenario_ As LongLong, _
        ByVal steps_ As LongPtr, ByRef options_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_abi_version Lib "esgkit64.dll" Alias "vba_esg_abi_version" () As Long
Public Declare PtrSafe Function esg_last_error Lib "esgkit64.dll" Alias "vba_esg_last_error" _
        (ByRef buffer_ As Byte, ByVal capacity_ As LongPtr) As LongPtr
Public Declare PtrSafe Function esg_bev_surface Lib "esgkit64.dll" Alias "vba_esg_bev_surface" _
        (ByRef prices_ As Double, ByVal n_ As LongPtr, ByRef terms_ As Double, _
        ByVal n_terms_ As LongPtr, ByRef moneyness_ As Double, ByVal n_moneyness_ As LongPtr, _
        ByRef options_ As Byte, ByRef out_ As Double, ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Function esg_cv_surface Lib "esgkit64.dll" Alias "vba_esg_cv_surface" _
        (ByRef prices_ As Double, ByVal n_ As LongPtr, ByRef terms_ As Double, _
        ByVal n_terms_ As LongPtr, ByRef moneyness_ As Double, ByVal n_moneyness_ As LongPtr, _
        ByRef options_ As Byte, ByRef out_ As Double, ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Function esg_call Lib "esgkit64.dll" Alias "vba_esg_call" (ByRef function_ As Byte, _
        ByRef arguments_ As LongPtr, ByVal n_arguments_ As LongPtr, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_new Lib "esgkit64.dll" Alias "vba_esg_table_new" _
        (ByVal rows_ As LongPtr, ByVal columns_ As LongPtr, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_from_numbers Lib "esgkit64.dll" Alias "vba_esg_table_from_numbers" _
        (ByRef numbers_ As Double, ByVal rows_ As LongPtr, ByVal columns_ As LongPtr, _
        ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_from_text Lib "esgkit64.dll" Alias "vba_esg_table_from_text" _
        (ByRef value_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_set_number Lib "esgkit64.dll" Alias "vba_esg_table_set_number" _
        (ByVal table_ As LongPtr, ByVal row_ As LongPtr, ByVal column_ As LongPtr, _
        ByVal value_ As Double) As Long
Public Declare PtrSafe Function esg_table_set_text Lib "esgkit64.dll" Alias "vba_esg_table_set_text" _
        (ByVal table_ As LongPtr, ByVal row_ As LongPtr, ByVal column_ As LongPtr, _
        ByRef value_ As Byte) As Long
Public Declare PtrSafe Function esg_table_shape Lib "esgkit64.dll" Alias "vba_esg_table_shape" _
        (ByVal table_ As LongPtr, ByRef rows_ As LongPtr, ByRef columns_ As LongPtr, _
        ByRef header_rows_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_kind Lib "esgkit64.dll" Alias "vba_esg_table_kind" _
        (ByVal table_ As LongPtr, ByVal row_ As LongPtr, ByVal column_ As LongPtr, ByRef out_ As Long) _
        As Long
Public Declare PtrSafe Function esg_table_number Lib "esgkit64.dll" Alias "vba_esg_table_number" _
        (ByVal table_ As LongPtr, ByVal row_ As LongPtr, ByVal column_ As LongPtr, _
        ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_table_text Lib "esgkit64.dll" Alias "vba_esg_table_text" _
        (ByVal table_ As LongPtr, ByVal row_ As LongPtr, ByVal column_ As LongPtr, _
        ByRef buffer_ As Byte, ByVal capacity_ As LongPtr, ByRef length_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_numbers Lib "esgkit64.dll" Alias "vba_esg_table_numbers" _
        (ByVal table_ As LongPtr, ByRef out_ As Double, ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Sub esg_table_free Lib "esgkit64.dll" Alias "vba_esg_table_free" _
        (ByVal table_ As LongPtr)
#Else
Private Const DLL_NAME As String = "esgkit32.dll"
Public Declare PtrSafe Sub esg_set_result_limit Lib "esgkit32.dll" Alias "vba_esg_set_result_limit" _
        (ByVal rows_ As LongPtr, ByVal columns_ As LongPtr)
Public Declare PtrSafe Function esg_rsln_cdf Lib "esgkit32.dll" Alias "vba_esg_rsln_cdf" _
        (ByVal model_ As LongPtr, ByVal steps_ As LongPtr, ByVal x_ As Double, ByRef out_ As Double) As _
        Long
Public Declare PtrSafe Function esg_rsln_quantile Lib "esgkit32.dll" Alias "vba_esg_rsln_quantile" _
        (ByVal model_ As LongPtr, ByVal steps_ As LongPtr, ByVal probability_ As Double, _
        ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_put_price Lib "esgkit32.dll" Alias "vba_esg_put_price" _
        (ByVal model_ As LongPtr, ByVal spot_ As Double, ByVal strike_ As Double, _
        ByVal years_ As Double, ByVal rate_ As Double, ByVal dividend_yield_ As Double, _
        ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_call_price Lib "esgkit32.dll" Alias "vba_esg_call_price" _
        (ByVal model_ As LongPtr, ByVal spot_ As Double, ByVal strike_ As Double, _
        ByVal years_ As Double, ByVal rate_ As Double, ByVal dividend_yield_ As Double, _
        ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_implied_volatility Lib "esgkit32.dll" Alias "vba_esg_implied_volatility" _
        (ByVal model_ As LongPtr, ByVal spot_ As Double, ByVal strike_ As Double, _
        ByVal years_ As Double, ByVal rate_ As Double, ByVal dividend_yield_ As Double, _
        ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_export Lib "esgkit32.dll" Alias "vba_esg_export" (ByVal model_ As LongPtr, _
        ByVal seed_ As Currency, ByVal first_scenario_ As Currency, ByVal count_ As LongPtr, _
        ByVal steps_ As LongPtr, ByRef options_ As Byte, ByRef folder_ As Byte) As Long
Public Declare PtrSafe Function esg_verify Lib "esgkit32.dll" Alias "vba_esg_verify" (ByRef folder_ As Byte) As _
        Long
Public Declare PtrSafe Function esg_regenerate Lib "esgkit32.dll" Alias "vba_esg_regenerate" _
        (ByRef manifest_ As Byte, ByRef folder_ As Byte) As Long
Public Declare PtrSafe Function esg_init Lib "esgkit32.dll" Alias "vba_esg_init" (ByRef folder_ As Byte, _
        ByRef measure_ As Byte) As Long
Public Declare PtrSafe Function esg_run Lib "esgkit32.dll" Alias "vba_esg_run" (ByRef file_ As Byte, _
        ByRef folder_ As Byte) As Long
Public Declare PtrSafe Function esg_compare_runs Lib "esgkit32.dll" Alias "vba_esg_compare_runs" _
        (ByRef before_ As Byte, ByRef after_ As Byte, ByRef step_ As Byte, ByRef out_ As LongPtr) As _
        Long
Public Declare PtrSafe Function esg_model_new Lib "esgkit32.dll" Alias "vba_esg_model_new" _
        (ByRef preset_or_json_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_model_from_table Lib "esgkit32.dll" Alias "vba_esg_model_from_table" _
        (ByVal block_ As LongPtr, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_model_override Lib "esgkit32.dll" Alias "vba_esg_model_override" _
        (ByVal model_ As LongPtr, ByRef overrides_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_fit Lib "esgkit32.dll" Alias "vba_esg_fit" (ByRef model_name_ As Byte, _
        ByRef data_ As Double, ByVal rows_ As LongPtr, ByVal columns_ As LongPtr, _
        ByRef options_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_model_get Lib "esgkit32.dll" Alias "vba_esg_model_get" _
        (ByVal model_ As LongPtr, ByRef name_ As Byte, ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_model_json Lib "esgkit32.dll" Alias "vba_esg_model_json" _
        (ByVal model_ As LongPtr, ByRef buffer_ As Byte, ByVal capacity_ As LongPtr, _
        ByRef length_ As LongPtr) As Long
Public Declare PtrSafe Sub esg_model_free Lib "esgkit32.dll" Alias "vba_esg_model_free" _
        (ByVal model_ As LongPtr)
Public Declare PtrSafe Function esg_last_notes Lib "esgkit32.dll" Alias "vba_esg_last_notes" _
        (ByRef buffer_ As Byte, ByVal capacity_ As LongPtr) As LongPtr
Public Declare PtrSafe Function esg_simulate_path Lib "esgkit32.dll" Alias "vba_esg_simulate_path" _
        (ByVal model_ As LongPtr, ByVal seed_ As Currency, ByVal scenario_ As Currency, _
        ByVal steps_ As LongPtr, ByRef options_ As Byte, ByRef out_ As Double, _
        ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Function esg_simulate Lib "esgkit32.dll" Alias "vba_esg_simulate" _
        (ByVal model_ As LongPtr, ByVal seed_ As Currency, ByVal first_scenario_ As Currency, _
        ByVal count_ As LongPtr, ByVal steps_ As LongPtr, ByRef options_ As Byte, ByRef out_ As Double, _
        ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Function esg_series_names Lib "esgkit32.dll" Alias "vba_esg_series_names" _
        (ByVal model_ As LongPtr, ByRef options_ As Byte, ByRef buffer_ As Byte, _
        ByVal capacity_ As LongPtr, ByRef length_ As LongPtr) As Long
Public Declare PtrSafe Function esg_path_length Lib "esgkit32.dll" Alias "vba_esg_path_length" _
        (ByVal model_ As LongPtr, ByVal steps_ As LongPtr, ByRef options_ As Byte, _
        ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_tail_risk Lib "esgkit32.dll" Alias "vba_esg_tail_risk" _
        (ByRef losses_ As Double, ByVal n_ As LongPtr, ByVal level_ As Double, ByRef options_ As Byte, _
        ByRef out_ As Double, ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Function esg_set_sheet Lib "esgkit32.dll" Alias "vba_esg_set_sheet" _
        (ByVal date_system_ As Long) As Long
Public Declare PtrSafe Function esg_simulator_new Lib "esgkit32.dll" Alias "vba_esg_simulator_new" _
        (ByVal model_ As LongPtr, ByVal seed_ As Currency, ByVal steps_ As LongPtr, _
        ByRef options_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_simulator_path Lib "esgkit32.dll" Alias "vba_esg_simulator_path" _
        (ByVal simulator_ As LongPtr, ByVal scenario_ As Currency, ByRef out_ As Double, _
        ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Sub esg_simulator_free Lib "esgkit32.dll" Alias "vba_esg_simulator_free" _
        (ByVal simulator_ As LongPtr)
Public Declare PtrSafe Function esg_roll_forward Lib "esgkit32.dll" Alias "vba_esg_roll_forward" _
        (ByVal model_ As LongPtr, ByVal seed_ As Currency, ByVal scenario_ As Currency, _
        ByVal steps_ As LongPtr, ByRef options_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_abi_version Lib "esgkit32.dll" Alias "vba_esg_abi_version" () As Long
Public Declare PtrSafe Function esg_last_error Lib "esgkit32.dll" Alias "vba_esg_last_error" _
        (ByRef buffer_ As Byte, ByVal capacity_ As LongPtr) As LongPtr
Public Declare PtrSafe Function esg_bev_surface Lib "esgkit32.dll" Alias "vba_esg_bev_surface" _
        (ByRef prices_ As Double, ByVal n_ As LongPtr, ByRef terms_ As Double, _
        ByVal n_terms_ As LongPtr, ByRef moneyness_ As Double, ByVal n_moneyness_ As LongPtr, _
        ByRef options_ As Byte, ByRef out_ As Double, ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Function esg_cv_surface Lib "esgkit32.dll" Alias "vba_esg_cv_surface" _
        (ByRef prices_ As Double, ByVal n_ As LongPtr, ByRef terms_ As Double, _
        ByVal n_terms_ As LongPtr, ByRef moneyness_ As Double, ByVal n_moneyness_ As LongPtr, _
        ByRef options_ As Byte, ByRef out_ As Double, ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Function esg_call Lib "esgkit32.dll" Alias "vba_esg_call" (ByRef function_ As Byte, _
        ByRef arguments_ As LongPtr, ByVal n_arguments_ As LongPtr, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_new Lib "esgkit32.dll" Alias "vba_esg_table_new" _
        (ByVal rows_ As LongPtr, ByVal columns_ As LongPtr, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_from_numbers Lib "esgkit32.dll" Alias "vba_esg_table_from_numbers" _
        (ByRef numbers_ As Double, ByVal rows_ As LongPtr, ByVal columns_ As LongPtr, _
        ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_from_text Lib "esgkit32.dll" Alias "vba_esg_table_from_text" _
        (ByRef value_ As Byte, ByRef out_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_set_number Lib "esgkit32.dll" Alias "vba_esg_table_set_number" _
        (ByVal table_ As LongPtr, ByVal row_ As LongPtr, ByVal column_ As LongPtr, _
        ByVal value_ As Double) As Long
Public Declare PtrSafe Function esg_table_set_text Lib "esgkit32.dll" Alias "vba_esg_table_set_text" _
        (ByVal table_ As LongPtr, ByVal row_ As LongPtr, ByVal column_ As LongPtr, _
        ByRef value_ As Byte) As Long
Public Declare PtrSafe Function esg_table_shape Lib "esgkit32.dll" Alias "vba_esg_table_shape" _
        (ByVal table_ As LongPtr, ByRef rows_ As LongPtr, ByRef columns_ As LongPtr, _
        ByRef header_rows_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_kind Lib "esgkit32.dll" Alias "vba_esg_table_kind" _
        (ByVal table_ As LongPtr, ByVal row_ As LongPtr, ByVal column_ As LongPtr, ByRef out_ As Long) _
        As Long
Public Declare PtrSafe Function esg_table_number Lib "esgkit32.dll" Alias "vba_esg_table_number" _
        (ByVal table_ As LongPtr, ByVal row_ As LongPtr, ByVal column_ As LongPtr, _
        ByRef out_ As Double) As Long
Public Declare PtrSafe Function esg_table_text Lib "esgkit32.dll" Alias "vba_esg_table_text" _
        (ByVal table_ As LongPtr, ByVal row_ As LongPtr, ByVal column_ As LongPtr, _
        ByRef buffer_ As Byte, ByVal capacity_ As LongPtr, ByRef length_ As LongPtr) As Long
Public Declare PtrSafe Function esg_table_numbers Lib "esgkit32.dll" Alias "vba_esg_table_numbers" _
        (ByVal table_ As LongPtr, ByRef out_ As Double, ByVal out_len_ As LongPtr) As Long
Public Declare PtrSafe Sub esg_table_free Lib "esgkit32.dll" Alias "vba_esg_table_free" _
        (ByVal table_ As LongPtr)
#End If
