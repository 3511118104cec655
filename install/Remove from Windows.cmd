@echo off
rem Removes lbq-xl, and leaves your workbooks. Double-click it.
if not exist "%~dp0scripts\windows.ps1" (
    echo Right-click the ZIP file, choose Extract All, and start this from the extracted folder.
    pause
    exit /b 1
)
rem Windows PowerShell cannot load the modules of PowerShell 7, which this may name.
set "PSModulePath="
"%SystemRoot%\System32\WindowsPowerShell\v1.0\powershell.exe" -NoProfile -ExecutionPolicy Bypass -File "%~dp0scripts\windows.ps1" -Remove
pause
