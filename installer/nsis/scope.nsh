; Whether an installation is one user's or all users'. That decides what SHCTX and $SMPROGRAMS mean.
;
; NSIS's MultiUser.nsh does not fit: it has every administrator elevate, even to install for one
; user, overrides /D, and waits at a message box when a silent setup lacks rights.

!include FileFunc.nsh

; An empty file in an installation for all users, by which its uninstaller knows what to remove.
!define ALL_USERS_MARK "for-all-users"

; 1 for all users, or 0 for the one who runs setup.
Var ForAllUsers

; Without an option, an upgrade keeps its scope. Where there are both, it is of the user's own.
!macro ChooseScope
    ${GetParameters} $0
    ${GetOptions} $0 /ALLUSERS $1
    ${IfNot} ${Errors}
        StrCpy $ForAllUsers 1
    ${Else}
        ${GetOptions} $0 /CURRENTUSER $1
        ${If} ${Errors}
            ReadRegStr $0 HKCU "${APP_KEY}" InstallLocation
            ReadRegStr $1 HKLM "${APP_KEY}" InstallLocation
        ${AndIf} $0 == ""
        ${AndIf} $1 != ""
            StrCpy $ForAllUsers 1
        ${Else}
            StrCpy $ForAllUsers 0
        ${EndIf}
    ${EndIf}
!macroend

!macro ReadScopeOfFolder RESULT
    StrCpy ${RESULT} 0
    ${IfThen} ${FileExists} "$INSTDIR\${ALL_USERS_MARK}" ${|} StrCpy ${RESULT} 1 ${|}
!macroend

!macro EnterScope
    ${If} $ForAllUsers = 1
        UserInfo::GetAccountType
        Pop $0
        ${If} $0 != Admin
            !insertmacro Refuse ${EXIT_NEEDS_ADMINISTRATOR} "Only an administrator can install, \
                upgrade or remove promotool for all users of this computer.$\n$\nAsk your IT \
                department, or right-click this program and choose Run as administrator."
        ${EndIf}
        SetShellVarContext all
    ${EndIf}
!macroend
