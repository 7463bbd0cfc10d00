@echo off
rem Installs esgkit for this user, from the folder that holds this file. It needs no administrator.
rem   install          finds Excel's bitness
rem   install 64       or 32, says it
rem   install remove   takes esgkit away
setlocal DisableDelayedExpansion
set "ESGKIT_HOME=%LOCALAPPDATA%\esgkit"
set "OFFICE=SOFTWARE\Microsoft\Office"
set "STATUS=1"

rem Excel writes its own list of add-ins as it closes, over any change made here. Other users' Excels keep other lists.
set "RUNNING="
for /f %%p in ('tasklist /nh /fi "USERNAME eq %USERDOMAIN%\%USERNAME%" 2^>nul') do if /i "%%p"=="excel.exe" set "RUNNING=1"
if defined RUNNING (
    echo Close Excel, and run this again.
    goto end
)
if /i "%~1"=="remove" goto remove

set "BITS="
set "VERSION=16.0"
for %%v in (14.0 15.0 16.0) do for %%b in (32 64) do call :look_for %%v %%b
for /f "tokens=3" %%p in ('reg query HKLM\%OFFICE%\ClickToRun\Configuration /v Platform /reg:64 2^>nul') do (
    if /i "%%p"=="x64" set "BITS=64"
    if /i "%%p"=="x86" set "BITS=32"
)
if not "%~1"=="" set "BITS=%~1"
if not exist "%~dp0esgkit%BITS%.xll" (
    echo Excel's bitness is not known, or its add-in is not beside this file.
    echo Look under File, Account, About Excel, and run "install 64" or "install 32".
    goto end
)

if not exist "%ESGKIT_HOME%" mkdir "%ESGKIT_HOME%"
for %%f in (esgkit%BITS%.xll esgkit%BITS%.dll esgkit%BITS%.intellisense.xml esgkit-help.html) do (
    copy /y "%~dp0%%f" "%ESGKIT_HOME%\%%f" >nul
    if errorlevel 1 (
        echo %%f could not be copied.
        goto end
    )
)
rem This is the Unblock box in a downloaded file's properties.
powershell -NoProfile -Command "Get-ChildItem -LiteralPath $env:ESGKIT_HOME | Unblock-File" >nul 2>nul
if errorlevel 1 echo If Excel blocks the add-in, tick Unblock in its properties.

call :find_entry %VERSION%
rem The entry holds quotes, so the path is expanded late, when a sign such as an ampersand can no longer end the command.
setlocal EnableDelayedExpansion
reg add %OPTIONS% /v %NAME% /t REG_SZ /d "/R \"!ESGKIT_HOME!\esgkit%BITS%.xll\"" /f >nul
endlocal
if errorlevel 1 goto end
echo Installed the %BITS%-bit add-in in "%ESGKIT_HOME%". Open esgkit-self-check.xlsx to try it.
set "STATUS=0"
goto end

:remove
set "IS_LISTED="
for %%v in (14.0 15.0 16.0) do call :unlist %%v
if defined IS_LISTED (
    echo Untick esgkit under File, Options, Add-ins, Go. Then close Excel, and run this again.
    goto end
)
for %%b in (32 64) do for %%e in (xll dll intellisense.xml) do (
    if exist "%ESGKIT_HOME%\esgkit%%b.%%e" del "%ESGKIT_HOME%\esgkit%%b.%%e"
)
if exist "%ESGKIT_HOME%\esgkit-help.html" del "%ESGKIT_HOME%\esgkit-help.html"
rmdir "%ESGKIT_HOME%" >nul 2>nul
echo Removed esgkit.
set "STATUS=0"

:end
rem After a double click, the window would close before it could be read.
if "%~1"=="" pause
exit /b %STATUS%

:look_for
reg query HKLM\%OFFICE%\%1\Excel\InstallRoot /v Path /reg:%2 >nul 2>nul
if errorlevel 1 goto :eof
set "VERSION=%1"
set "BITS=%2"
goto :eof

rem Excel opens the add-ins in the values OPEN, OPEN1, OPEN2 and so on, which must have no gap.
:name_of
set "NAME=OPEN%1"
if "%1"=="0" set "NAME=OPEN"
goto :eof

rem Leaves in PLACE and NAME the entry that is esgkit's, with FOUND set, or else the first that is free.
rem No other entry's text is ever read into this script, whose code page would spoil its letters.
:find_entry
set "OPTIONS=HKCU\%OFFICE%\%1\Excel\Options"
set "PLACE=0"
set "FOUND="
:next_entry
call :name_of %PLACE%
reg query %OPTIONS% /v %NAME% >nul 2>nul
if errorlevel 1 goto :eof
for %%b in (32 64) do (
    reg query %OPTIONS% /v %NAME% | find "esgkit%%b.xll" >nul
    if not errorlevel 1 set "FOUND=1"
)
if defined FOUND goto :eof
set /a PLACE+=1 >nul
goto next_entry

rem Takes esgkit out of that list. Later entries are renamed to close the gap, which keeps their text and their type.
:unlist
call :find_entry %1
if not defined FOUND goto :eof
set /a NEXT=PLACE+1 >nul
reg query %OPTIONS% /v OPEN%NEXT% >nul 2>nul
if errorlevel 1 (
    reg delete %OPTIONS% /v %NAME% /f >nul
) else (
    powershell -NoProfile -Command "$ErrorActionPreference = 'Stop'; $key = 'Registry::' + $env:OPTIONS; $free = $env:NAME; Remove-ItemProperty $key $free; for ($n = [int]$env:NEXT; (Get-Item $key).Property -contains ('OPEN' + $n); $n++) { Rename-ItemProperty $key ('OPEN' + $n) $free; $free = 'OPEN' + $n }" >nul 2>nul
)
call :find_entry %1
if defined FOUND set "IS_LISTED=1"
goto :eof
