@echo off
rem `scripts/launch` for PowerShell and the command prompt.
setlocal
set python=python
where /q py && set python=py -3
%python% "%~dp0checkout.py" launch %*
