"""Checks, without running them, that the shipped libraries find all the DLLs that they load."""

from fnmatch import fnmatchcase
from pathlib import Path

from .tools import BuildError
from .versions import Pair

# What Windows has since the oldest build in versions.json.
_WINDOWS = """
    api-ms-win-* advapi32 authz bcryptprimitives comdlg32 d3d9 d3d11 d3d12 d3dcompiler_47 dwmapi
    dwrite dxgi gdi32 icuuc imm32 kernel32 mpr mscms netapi32 ntdll ole32 oleaut32 setupapi shell32
    shlwapi uiautomationcore user32 userenv uxtheme version winmm ws2_32 wtsapi32
"""


def check(libraries: Path, pair: Pair) -> None:
    binaries = [path for path in libraries.rglob("*") if path.suffix.lower() in (".dll", ".pyd")]
    runtime = ("python3", f"python{pair.series.replace('.', '')}", "vcruntime140", "vcruntime140_1")
    present = [*_WINDOWS.split(), *runtime, *(path.stem.lower() for path in binaries)]
    missing = {
        name: path.name
        for path in binaries
        for name in loaded_by(path)
        if not any(fnmatchcase(Path(name).stem.lower(), pattern) for pattern in present)
    }
    if missing:
        listed = ", ".join(f"{name} (for {user})" for name, user in sorted(missing.items()))
        raise BuildError(f"Neither the installer nor Windows has {listed}. See pruning.py.")


def loaded_by(binary: Path) -> list[str]:
    import pefile  # Only the build's environment has it.

    with pefile.PE(binary, fast_load=True) as image:
        imports = pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]
        image.parse_data_directories([imports], import_dllnames_only=True)
        return [entry.dll.decode() for entry in getattr(image, "DIRECTORY_ENTRY_IMPORT", ())]
