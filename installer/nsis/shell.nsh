; The Start-menu entry, the .promo file type and the entry in Installed apps, in the chosen scope.

!include Win\COM.nsh
!include Win\Propkey.nsh

!define APP_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\promotool"
!define FILE_TYPE "promotool.file"
!define TYPE_KEY "Software\Classes\${FILE_TYPE}"
!define EXTENSION_KEY "Software\Classes\.promo"
!define SHORTCUT "$SMPROGRAMS\promotool.lnk"
!define ICON "$INSTDIR\promotool.ico"
!define WINDOW_PROGRAM "$INSTDIR\runtime\pythonw.exe"
!define WINDOW_ARGUMENTS "-X utf8 -m promotool_window"

; CreateShortcut cannot set the ID by which the taskbar matches a window with its entry.
!macro IdentifyShortcut
    !insertmacro ComHlpr_CreateInProcInstance ${CLSID_ShellLink} ${IID_IPersistFile} r0 ""
    ${If} $0 P<> 0
        ${IPersistFile::Load} $0 '("${SHORTCUT}", ${STGM_READWRITE}).r4'
        ${IUnknown::QueryInterface} $0 '("${IID_IPropertyStore}", .r1)'
        ${If} $4 = 0
        ${AndIf} $1 P<> 0
            System::Call '*${SYSSTRUCT_PROPERTYKEY}(${PKEY_AppUserModel_ID})p.r2'
            System::Call '*(&w128 "${APP_ID}")p.r5'
            System::Call '*${SYSSTRUCT_PROPVARIANT}(${VT_LPWSTR}, , p r5)p.r3'
            ${IPropertyStore::SetValue} $1 '($2, $3)'
            ${IPropertyStore::Commit} $1 ""
            ${IPersistFile::Save} $0 '("${SHORTCUT}", 1)'
            ${IUnknown::Release} $1 ""
            System::Free $2
            System::Free $3
            System::Free $5
        ${EndIf}
        ${IUnknown::Release} $0 ""
    ${EndIf}
!macroend

!macro AddToWindows
    ; Neither setup nor the app should work in a folder that an upgrade removes. $OUTDIR becomes
    ; the shortcut's working folder, and Windows fills it in for whoever starts the app.
    SetOutPath $PROFILE
    StrCpy $OUTDIR "%USERPROFILE%"
    CreateShortcut "${SHORTCUT}" "${WINDOW_PROGRAM}" "${WINDOW_ARGUMENTS}" "${ICON}" 0 \
        SW_SHOWNORMAL "" "Plan and forecast promotions"
    !insertmacro IdentifyShortcut

    WriteRegStr SHCTX "${EXTENSION_KEY}" "" "${FILE_TYPE}"
    WriteRegStr SHCTX "${TYPE_KEY}" "" "Promo file"
    WriteRegStr SHCTX "${TYPE_KEY}" AppUserModelID "${APP_ID}"
    WriteRegStr SHCTX "${TYPE_KEY}\Application" ApplicationName "promotool"
    WriteRegStr SHCTX "${TYPE_KEY}\Application" ApplicationIcon "${ICON}"
    WriteRegStr SHCTX "${TYPE_KEY}\DefaultIcon" "" "${ICON}"
    WriteRegStr SHCTX "${TYPE_KEY}\shell\open\command" "" \
        '"${WINDOW_PROGRAM}" ${WINDOW_ARGUMENTS} "%1"'
    ${NotifyShell_AssocChanged}

    WriteRegStr SHCTX "${APP_KEY}" DisplayName "${TITLE}"
    WriteRegStr SHCTX "${APP_KEY}" DisplayVersion "${VERSION}"
    WriteRegStr SHCTX "${APP_KEY}" DisplayIcon "${ICON}"
    WriteRegStr SHCTX "${APP_KEY}" Publisher "promotool"
    WriteRegStr SHCTX "${APP_KEY}" InstallLocation $INSTDIR
    WriteRegStr SHCTX "${APP_KEY}" UninstallString '"$INSTDIR\${UNINSTALLER}"'
    WriteRegStr SHCTX "${APP_KEY}" QuietUninstallString '"$INSTDIR\${UNINSTALLER}" /S'
    WriteRegDWORD SHCTX "${APP_KEY}" EstimatedSize ${KILOBYTES}
    WriteRegDWORD SHCTX "${APP_KEY}" NoModify 1
    WriteRegDWORD SHCTX "${APP_KEY}" NoRepair 1
!macroend

; The app's settings, under Software\promotool, are the user's and stay.
!macro RemoveFromWindows
    Delete "${SHORTCUT}"
    ; Another program may have taken the extension since.
    ReadRegStr $0 SHCTX "${EXTENSION_KEY}" ""
    ${If} $0 == "${FILE_TYPE}"
        DeleteRegValue SHCTX "${EXTENSION_KEY}" ""
        DeleteRegKey /ifempty SHCTX "${EXTENSION_KEY}"
    ${EndIf}
    DeleteRegKey SHCTX "${TYPE_KEY}"
    DeleteRegKey SHCTX "${APP_KEY}"
    ${NotifyShell_AssocChanged}
!macroend
