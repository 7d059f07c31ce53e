#Requires -Version 7.4
# Installs, uses and uninstalls a setup program. For a machine on which promotool is not in use.
param([Parameter(Mandatory)] [string] $Setup)

$ErrorActionPreference = 'Stop'
$PSNativeCommandUseErrorActionPreference = $true
$app = "$env:LOCALAPPDATA\Programs\promotool"
$work = New-Item -ItemType Directory "$env:TEMP\promotool trial $PID"
$file = "$work\Sample.promo"

# -Wait also waits for the copy of itself that the uninstaller starts.
function Invoke-Silently([string] $Program) {
    $code = (Start-Process $Program /S -Wait -PassThru).ExitCode
    if ($code) { throw "$Program exited with $code." }
}

Invoke-Silently $Setup

# A second proof of the runtime's origin, which does not rest on the pinned checksum.
foreach ($program in Get-Item "$app\runtime\python*.exe", "$app\runtime\python*.dll") {
    $signature = Get-AuthenticodeSignature $program
    $isPythons = $signature.SignerCertificate.Subject -match 'O=Python Software Foundation'
    if ($signature.Status -ne 'Valid' -or -not $isPythons) { throw "$program is not Python's own." }
}

& "$app\runtime\python.exe" "$PSScriptRoot\trial\import_all.py"
& "$app\promotool.exe" demo $file
& "$app\promotool.exe" export $file --out "$work\erp.csv"

$window = Start-Process $file -PassThru
foreach ($second in 1..120) {
    Start-Sleep 1
    $window.Refresh()
    if ($window.MainWindowTitle -like 'Sample*') { break }
}
if ($window.MainWindowTitle -notlike 'Sample*') { throw 'A double-click did not open the file.' }
$null = $window.CloseMainWindow()
if (-not $window.WaitForExit(60000)) { throw 'The window did not close.' }

Invoke-Silently $Setup
Invoke-Silently "$app\uninstall.exe"
if (Test-Path $app) { throw "Uninstalling left $app." }
if (-not (Test-Path $file)) { throw 'Uninstalling removed the promo file.' }
