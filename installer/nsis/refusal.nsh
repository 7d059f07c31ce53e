; How setup gives up. The exit codes are Windows' own, which deployment tools know.

!define EXIT_NEEDS_ADMINISTRATOR 740
; Deployment tools try again later after this one.
!define EXIT_IN_USE 1618
!define EXIT_UNSUPPORTED 1633
!define EXIT_OTHER_INSTALLATION 1638

; A silent setup shows nothing, and leaves only the code.
!macro Refuse CODE REASON
    MessageBox MB_ICONSTOP "${REASON}" /SD IDOK
    SetErrorLevel ${CODE}
    Quit
!macroend
