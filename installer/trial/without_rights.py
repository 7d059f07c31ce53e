"""Run by the installed Python: runs a command as a user who is no administrator.

Wine makes every user an administrator, so this starts the command with that group switched off.
It exits with the command's code.
"""

import ctypes
import subprocess
import sys
from ctypes import byref, wintypes

_ADMINISTRATORS = "S-1-5-32-544"
_ALL_ACCESS = 0xF01FF
"""Windows' TOKEN_ALL_ACCESS."""
_THIS_PROCESS = wintypes.HANDLE(-1)
_STARTUPINFO_BYTES = 104
_FOREVER = -1

if __name__ == "__main__" and sys.platform == "win32":
    security, kernel = ctypes.windll.advapi32, ctypes.windll.kernel32
    own, lesser, code = wintypes.HANDLE(), wintypes.HANDLE(), wintypes.DWORD()
    # These stand for SID_AND_ATTRIBUTES, STARTUPINFOW and PROCESS_INFORMATION.
    group = (wintypes.LPVOID * 2)()
    startup = (wintypes.DWORD * (_STARTUPINFO_BYTES // 4))(_STARTUPINFO_BYTES)
    started = (wintypes.HANDLE * 3)()
    command = ctypes.create_unicode_buffer(subprocess.list2cmdline(sys.argv[1:]))
    if not (
        security.ConvertStringSidToSidW(_ADMINISTRATORS, group)
        and security.OpenProcessToken(_THIS_PROCESS, _ALL_ACCESS, byref(own))
        and security.CreateRestrictedToken(own, 0, 1, group, 0, None, 0, None, byref(lesser))
        and security.CreateProcessAsUserW(
            lesser, None, command, None, None, False, 0, None, None, startup, started
        )
    ):
        raise ctypes.WinError()
    kernel.WaitForSingleObject(wintypes.HANDLE(started[0]), _FOREVER)
    kernel.GetExitCodeProcess(wintypes.HANDLE(started[0]), byref(code))
    sys.exit(code.value)
