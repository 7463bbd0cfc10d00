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
