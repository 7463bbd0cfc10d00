@echo off
rem Installs esgkit for this user, from the folder that holds this file. It needs no administrator.
rem   install          finds Excel's bitness
rem   install 64       or 32, says it
rem   install remove   takes esgkit away
setlocal DisableDelayedExpansion
set "ESGKIT_HOME=%LOCALAPPDATA%\esgkit"
set "OFFICE=SOFTWARE\Microsoft\Office"
set "STATUS=1"

rem Excel writes its own list of add-ins as it closes, over any change made here.
set "RUNNING="
for /f %%p in ('tasklist /nh 2^>nul') do if /i "%%p"=="excel.exe" set "RUNNING=1"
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

call :unlist %VERSION%
call :name_of %COUNT%
set ENTRY=/R "%ESGKIT_HOME%\esgkit%BITS%.xll"
call :write_entry
if errorlevel 1 goto end
echo Installed the %BITS%-bit add-in in "%ESGKIT_HOME%". Open esgkit-self-check.xlsx to try it.
set "STATUS=0"
goto end

:remove
for %%v in (14.0 15.0 16.0) do call :unlist %%v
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

rem ENTRY holds quotes, so it is expanded late, when a sign such as an ampersand can no longer end the command.
:write_entry
set ESCAPED=%ENTRY:"=\"%
setlocal EnableDelayedExpansion
reg add %OPTIONS% /v %NAME% /t REG_SZ /d "!ESCAPED!" /f >nul
endlocal
goto :eof

rem Takes esgkit out of that list, and leaves its length in COUNT. Entries before esgkit's are not touched.
:unlist
set "OPTIONS=HKCU\%OFFICE%\%1\Excel\Options"
set "COUNT=0"
set "SEEN=0"
:next_entry
call :name_of %SEEN%
set "ENTRY="
for /f "tokens=2*" %%a in ('reg query %OPTIONS% /v %NAME% 2^>nul') do if "%%a"=="REG_SZ" set ENTRY=%%b
if not defined ENTRY goto drop_the_rest
set /a SEEN+=1 >nul
set "PLAIN=%ENTRY:"=%"
if /i "%PLAIN:~-12%"=="esgkit64.xll" goto next_entry
if /i "%PLAIN:~-12%"=="esgkit32.xll" goto next_entry
call :name_of %COUNT%
set /a COUNT+=1 >nul
if not %COUNT%==%SEEN% call :write_entry
goto next_entry
:drop_the_rest
if %COUNT%==%SEEN% goto :eof
set /a SEEN-=1 >nul
call :name_of %SEEN%
reg delete %OPTIONS% /v %NAME% /f >nul
goto drop_the_rest
