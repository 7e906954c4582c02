@echo off
rem `scripts/test` for PowerShell and the command prompt.
setlocal
set python=python
where /q py && set python=py -3
%python% "%~dp0checkout.py" test %*
