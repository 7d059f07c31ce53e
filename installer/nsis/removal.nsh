; Removes an installation by its own list of files, so that whatever else is in its folder stays.

; Windows lets nobody write to a running program. Unlike a search for the window, this also finds
; scheduled commands, workers and other users' windows, and no other Python.
!macro CountIfRunning PROGRAM COUNTER
    ${If} ${FileExists} "${PROGRAM}"
        ClearErrors
        FileOpen $1 "${PROGRAM}" a
        ${If} ${Errors}
            IntOp ${COUNTER} ${COUNTER} + 1
        ${Else}
            FileClose $1
        ${EndIf}
    ${EndIf}
!macroend

!macro WaitUntilClosed FOLDER
    ${Do}
        StrCpy $0 0
        !insertmacro CountIfRunning "${FOLDER}\runtime\pythonw.exe" $0
        !insertmacro CountIfRunning "${FOLDER}\runtime\python.exe" $0
        ${IfThen} $0 = 0 ${|} ${Break} ${|}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "promotool is running, or you \
            may not change ${FOLDER}.$\n$\nClose promotool and choose Retry, or choose Cancel to \
            leave it as it is." /SD IDCANCEL IDCANCEL`
            SetErrorLevel ${EXIT_IN_USE}
            Quit
        ${EndIf}
    ${Loop}
!macroend

!macro RemoveInstalledFiles FOLDER
    ClearErrors
    FileOpen $0 "${FOLDER}\${MANIFEST}" r
    ${IfNot} ${Errors}
        DetailPrint "Removing the installed files"
        SetDetailsPrint none
        StrCpy $3 ""
        ${Do}
            FileReadUTF16LE $0 $1
            ${IfThen} $1 == "" ${|} ${Break} ${|}
            StrCpy $1 $1 -2 ; Without the line end.
            StrCpy $2 $1 1 -1
            ${If} $2 == "\"
                ; Without /r, only an empty folder goes.
                RMDir "${FOLDER}\$1"
            ${Else}
                ClearErrors
                Delete "${FOLDER}\$1"
                ${IfThen} ${Errors} ${|} StrCpy $3 "${FOLDER}\$1" ${|}
            ${EndIf}
        ${Loop}
        FileClose $0
        SetDetailsPrint both
        ; The list stays until all on it has gone, so that a second run can finish the job.
        ${If} $3 != ""
            !insertmacro Refuse ${EXIT_IN_USE} "Another program is using $3. Close it and run \
                this again."
        ${EndIf}
        Delete "${FOLDER}\${MANIFEST}"
        Delete "${FOLDER}\${ALL_USERS_MARK}"
        Delete "${FOLDER}\${UNINSTALLER}"
        RMDir "${FOLDER}"
    ${EndIf}
!macroend
