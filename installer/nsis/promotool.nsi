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
!include WordFunc.nsh
!include x64.nsh

!define UNINSTALLER "uninstall.exe"
!include refusal.nsh
!include shell.nsh
!include scope.nsh
!include removal.nsh

Name "${TITLE}"
OutFile "${SETUP}"
BrandingText "${TITLE} ${VERSION}"

; The words for the scope on the first page.
Var Audience
; The folder of the installation that is replaced. It differs from $INSTDIR when /D moves the app.
Var Previous

VIProductVersion "${VERSION}.0"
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
!define MUI_WELCOMEPAGE_TEXT "This installs promotool ${VERSION} for $Audience.$\n$\nAn \
    earlier version is replaced. Your promo files, backups and settings stay as they \
    are.$\n$\npromotool uses Qt under the GNU Lesser General Public License, version 3. For the \
    licences and an offer of Qt's source, choose Help, About promotool."
!define MUI_FINISHPAGE_RUN "${WINDOW_PROGRAM}"
!define MUI_FINISHPAGE_RUN_PARAMETERS "${WINDOW_ARGUMENTS}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes promotool. Your promo files, backups and \
    settings stay as they are."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!define MUI_PAGE_CUSTOMFUNCTION_SHOW HideRunForAllUsers
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

Function .onInit
    Call CheckWindows
    ; Otherwise a 32-bit setup program would be led to the registry of 32-bit programs.
    SetRegView 64
    !insertmacro ChooseScope
    !insertmacro EnterScope
    StrCpy $Audience "you alone, and needs no administrator"
    ${IfThen} $ForAllUsers = 1 ${|} StrCpy $Audience "all users of this computer" ${|}
    Call ChooseFolder
    Call CheckOtherInstallations
FunctionEnd

Function un.onInit
    SetRegView 64
    !insertmacro ReadScopeOfFolder $ForAllUsers
    !insertmacro EnterScope
FunctionEnd

Function CheckWindows
    ${WinVerGetBuild} $0
    ${IfNot} ${RunningX64}
    ${OrIf} $0 < ${WINDOWS_BUILD}
        !insertmacro Refuse ${EXIT_UNSUPPORTED} "promotool needs 64-bit Windows 10, build \
            ${WINDOWS_BUILD} or later, or Windows 11. This computer has build $0.$\n$\nAsk your IT \
            department to update Windows."
    ${EndIf}
FunctionEnd

; $INSTDIR is empty so far, unless /D has set it.
Function ChooseFolder
    ReadRegStr $Previous SHCTX "${APP_KEY}" InstallLocation
    ${If} $INSTDIR == ""
        ${If} $Previous != ""
            StrCpy $INSTDIR $Previous
        ${ElseIf} $ForAllUsers = 1
            StrCpy $INSTDIR "$PROGRAMFILES64\promotool"
        ${Else}
            StrCpy $INSTDIR "$LOCALAPPDATA\Programs\promotool"
        ${EndIf}
    ${EndIf}
    ${IfThen} $Previous == "" ${|} StrCpy $Previous $INSTDIR ${|}
FunctionEnd

Function CheckOtherInstallations
    ReadRegStr $0 SHCTX "${APP_KEY}" DisplayVersion
    ${VersionCompare} $0 "${VERSION}" $1
    ${If} $1 = 1
        !insertmacro Refuse ${EXIT_OTHER_INSTALLATION} "The newer promotool $0 is installed, and \
            ${VERSION} may not be able to open its files. To go back, uninstall it first."
    ${EndIf}
    !insertmacro ReadScopeOfFolder $0
    ${If} $0 <> $ForAllUsers
    ${AndIf} ${FileExists} "$INSTDIR\${MANIFEST}"
        !insertmacro Refuse ${EXIT_OTHER_INSTALLATION} "An installation for one user and one for \
            all users cannot share $INSTDIR. Uninstall the one there, or choose another folder."
    ${EndIf}
FunctionEnd

; Started from here, promotool would run as the administrator.
Function HideRunForAllUsers
    ${If} $ForAllUsers = 1
        ${NSD_Uncheck} $mui.FinishPage.Run
        ShowWindow $mui.FinishPage.Run ${SW_HIDE}
    ${EndIf}
FunctionEnd

Section
    !insertmacro WaitUntilClosed $Previous
    !insertmacro WaitUntilClosed $INSTDIR
    !insertmacro RemoveInstalledFiles $Previous
    !insertmacro RemoveInstalledFiles $INSTDIR

    DetailPrint "Copying files"
    SetDetailsPrint none
    SetOutPath $INSTDIR
    ; These two first, so that an interrupted installation can be cleared by the next one.
    ${If} $ForAllUsers = 1
        FileOpen $0 "$INSTDIR\${ALL_USERS_MARK}" w
        FileClose $0
    ${EndIf}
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
