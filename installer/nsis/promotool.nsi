; The setup program and its uninstaller. packing.py defines the names in capitals that are not
; defined here.

Target ${TARGET}
!if ${QUICK} = 1
    SetCompress off
!else
    SetCompressor /SOLID lzma
    ; Large enough to notice that NumPy and SciPy bring nearly the same OpenBLAS.
    SetCompressorDictSize 64
!endif
RequestExecutionLevel user
ManifestDPIAware true
; Ignoring a file that cannot be written would leave a broken app and report success.
AllowSkipFiles off

!include Integration.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define UNINSTALLER "uninstall.exe"
!include shell.nsh
!include removal.nsh

Name "${TITLE}"
OutFile "${SETUP}"
BrandingText "${TITLE} ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\promotool"
InstallDirRegKey HKCU "${APP_KEY}" InstallLocation

!searchparse "${VERSION}." "" MAJOR "." MINOR "."
VIProductVersion "${MAJOR}.${MINOR}.0.0"
VIAddVersionKey ProductName "${TITLE}"
VIAddVersionKey ProductVersion "${VERSION}"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey FileDescription "${TITLE} setup"
VIAddVersionKey LegalCopyright "The promotool authors"

!ifdef SIGNER
    !finalize '"${SIGNER}" "%1"' = 0
    !uninstfinalize '"${SIGNER}" "%1"' = 0
!endif

!define MUI_ICON "${PAYLOAD}\promotool.ico"
!define MUI_UNICON "${PAYLOAD}\promotool.ico"
!define MUI_WELCOMEFINISHPAGE_BITMAP "${NSISDIR}\Contrib\Graphics\Wizard\nsis3-metro.bmp"
!define MUI_WELCOMEPAGE_TEXT "This installs promotool ${VERSION} for you alone. It needs no \
    administrator and no internet.$\n$\nAn earlier version is replaced. Your promo files, backups \
    and settings stay as they are."
!define MUI_FINISHPAGE_RUN "${WINDOW_PROGRAM}"
!define MUI_FINISHPAGE_RUN_PARAMETERS "${WINDOW_ARGUMENTS}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes promotool. Your promo files, backups and \
    settings stay as they are."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows Installer's code for it, which deployment tools know.
!define EXIT_UNSUPPORTED 1633

Function .onInit
    ${IfNot} ${RunningX64}
    ${OrIfNot} ${AtLeastWin10}
        MessageBox MB_ICONSTOP "promotool needs 64-bit Windows 10 or later." /SD IDOK
        SetErrorLevel ${EXIT_UNSUPPORTED}
        Quit
    ${EndIf}
FunctionEnd

Var Previous

Section
    ; These differ when /D moves the app.
    ReadRegStr $Previous HKCU "${APP_KEY}" InstallLocation
    ${IfThen} $Previous == "" ${|} StrCpy $Previous $INSTDIR ${|}
    !insertmacro WaitUntilClosed $Previous
    !insertmacro WaitUntilClosed $INSTDIR
    !insertmacro RemoveInstalledFiles $Previous
    !insertmacro RemoveInstalledFiles $INSTDIR

    DetailPrint "Copying files"
    SetDetailsPrint none
    SetOutPath $INSTDIR
    ; First, so that an interrupted installation can be cleared by the next one.
    File "${LISTING}"
    File /r "${PAYLOAD}\*"
    SetDetailsPrint both
    WriteUninstaller "$INSTDIR\${UNINSTALLER}"
    !insertmacro AddToWindows
SectionEnd

Section Uninstall
    !insertmacro WaitUntilClosed $INSTDIR
    !insertmacro RemoveInstalledFiles $INSTDIR
    !insertmacro RemoveFromWindows
SectionEnd
