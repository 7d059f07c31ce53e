#Requires -Version 7.4
# Installs, uses and uninstalls a setup program. For a machine on which promotool is not in use.
# With -AllUsers, run it as an administrator.
param([Parameter(Mandatory)] [string] $Setup, [switch] $AllUsers)

$ErrorActionPreference = 'Stop'
$PSNativeCommandUseErrorActionPreference = $true
$app = $AllUsers ? "$env:ProgramFiles\promotool" : "$env:LOCALAPPDATA\Programs\promotool"
$hive = $AllUsers ? 'HKLM:' : 'HKCU:'
$entry = "$hive\Software\Microsoft\Windows\CurrentVersion\Uninstall\promotool"
$work = New-Item -ItemType Directory "$env:TEMP\promotool trial $(New-Guid)"
$file = "$work\Sample.promo"

# -Wait also waits for the copy of itself that the uninstaller starts.
function Invoke-Silently([string] $Program, [string] $Options = '/S') {
    $code = (Start-Process $Program $Options -Wait -PassThru).ExitCode
    if ($code) { throw "$Program exited with $code." }
}

Invoke-Silently $Setup ($AllUsers ? '/S /ALLUSERS' : '/S')
$version = (Get-ItemProperty $entry).DisplayVersion
if ((& "$app\promotool.exe" --version) -notlike "* $version") { throw "The app is not $version." }
if (-not (Test-Path "$app\Third-party licences.txt")) { throw 'The licences are missing.' }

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

# Without an option, an upgrade keeps the scope.
Invoke-Silently $Setup
Invoke-Silently "$app\uninstall.exe"
foreach ($place in $app, $entry, "$env:LOCALAPPDATA\Programs\promotool") {
    if (Test-Path $place) { throw "Uninstalling left $place." }
}
if (-not (Test-Path $file)) { throw 'Uninstalling removed the promo file.' }
