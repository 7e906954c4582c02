; The Windows installer, for one user and without an administrator. build.py defines the names in capitals.
Target ${TARGET}
Name "Swarmscope"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\Swarmscope"
RequestExecutionLevel user
ManifestDPIAware true
BrandingText "Swarmscope ${VERSION}"

!include MUI2.nsh
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs Swarmscope ${VERSION}, a lab for collective motion, for you alone. It needs no administrator."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION Launch
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes the program. Your scenarios, results, recordings and settings stay."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\Swarmscope"
!define WINDOW "$INSTDIR\swarmscope-window.exe"

; A running program cannot be opened for writing.
!macro RefuseWhileRunning program
  ${If} ${FileExists} "$INSTDIR\${program}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${program}" a
    ${If} ${Errors}
      MessageBox MB_ICONSTOP "Swarmscope is running. Close it, and try again." /SD IDOK
      Abort
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

; Only what was installed goes: users may have saved their work beside it.
!macro RemoveProgram
  !insertmacro RefuseWhileRunning swarmscope.exe
  !insertmacro RefuseWhileRunning swarmscope-window.exe
  ${If} ${FileExists} "$INSTDIR\swarmscope.exe"
    RMDir /r "$INSTDIR\_internal"
    Delete "$INSTDIR\swarmscope.exe"
    Delete "${WINDOW}"
    Delete "$INSTDIR\swarmscope.png"
    Delete "$INSTDIR\LICENSE"
    Delete "$INSTDIR\THIRD-PARTY.md"
  ${EndIf}
!macroend

Function Launch
  SetOutPath $DOCUMENTS
  Exec '"${WINDOW}"'
FunctionEnd

Section
  !insertmacro RemoveProgram
  SetOutPath $INSTDIR
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  SetOutPath $DOCUMENTS ; where both shortcuts start
  CreateShortcut "$SMPROGRAMS\Swarmscope.lnk" "${WINDOW}"
  CreateShortcut "$SMPROGRAMS\Swarmscope command line.lnk" "$SYSDIR\cmd.exe" \
    '/k set "PATH=$INSTDIR;%PATH%" && swarmscope --help' "${WINDOW}"

  WriteRegStr HKCU "${LISTING}" DisplayName "Swarmscope"
  WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${LISTING}" DisplayIcon "${WINDOW}"
  WriteRegStr HKCU "${LISTING}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${LISTING}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegDWORD HKCU "${LISTING}" NoModify 1
  WriteRegDWORD HKCU "${LISTING}" NoRepair 1

  DetailPrint "Compiling the first model for this computer. This takes up to a minute."
  nsExec::ExecToLog '"$INSTDIR\swarmscope.exe" prepare --first'
  Pop $0 ; if it failed, the first launch compiles
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir $INSTDIR
  Delete "$SMPROGRAMS\Swarmscope.lnk"
  Delete "$SMPROGRAMS\Swarmscope command line.lnk"
  RMDir /r "$LOCALAPPDATA\swarmscope\Cache\kernels"
  DeleteRegKey HKCU "${LISTING}"
SectionEnd
