# Installs, upgrades or removes lbq-xl for one user. It takes the same steps as macos.sh, and keeps to PowerShell 5.1.
param([switch] $Remove)
$ErrorActionPreference = 'Stop'

$project = Split-Path (Split-Path $PSScriptRoot)
$root = Join-Path $env:LOCALAPPDATA 'lbq-xl'
$app = Join-Path $root 'app'
$earlier = Join-Path $root 'earlier'  # the last working installation, until its successor has solved a line
$work = Join-Path $root 'work'
$lbq = Join-Path $app 'Scripts\lbq.exe'
$python = 'cpython-3.13-windows-x86_64-none'  # on ARM too, for which some libraries have no build
$online = 'Check the internet connection and the free disk space, then try again.'

function Start-Step($doing, $remedy) {
    $script:doing, $script:remedy = $doing, $remedy
    Write-Host "`n$doing ..."
}

function Invoke-Program($program, $arguments) {
    & $program @arguments
    if ($LASTEXITCODE) { throw "$(Split-Path $program -Leaf) ended with status $LASTEXITCODE." }
}

function Invoke-Uv($arguments) {
    $env:UV_CACHE_DIR = Join-Path $work 'cache'
    $env:UV_PYTHON_INSTALL_DIR = Join-Path $root 'runtime'
    $env:UV_SYSTEM_CERTS = '1'
    # It runs among the scripts, as it would split a path to excluded.txt at each space.
    Invoke-Program (Join-Path $work 'uv.exe') (@('--directory', $PSScriptRoot) + $arguments)
}

function Remove-Folder($folder) {
    if (-not [IO.Directory]::Exists($folder)) { return }
    # A recursive deletion stumbles over junctions, and uv makes one to its Python.
    $links = @(Get-ChildItem -LiteralPath $folder -Depth 1 -Force -Directory -Attributes ReparsePoint)
    foreach ($link in $links) { $link.Delete() }
    Remove-Item -LiteralPath $folder -Recurse -Force
}

function Wait-ForExcel {
    if (Get-Process EXCEL -ErrorAction SilentlyContinue) {
        Read-Host "`nExcel is open. Save your work and close it, then press Enter" | Out-Null
    }
}

function Get-Uv {
    $pins = Get-Content -LiteralPath (Join-Path $PSScriptRoot 'uv.txt')
    $checksum, $address = -split @($pins -match 'uv-x86_64-pc-windows')[0]
    $archive = Join-Path $work 'uv.zip'
    Start-Step 'Downloading uv' $online
    [Net.ServicePointManager]::SecurityProtocol = [Net.SecurityProtocolType]::Tls12
    (New-Object Net.WebClient).DownloadFile($address, $archive)
    Start-Step 'Checking the download' 'It is not the expected file, and was not run. Try again, or on another network.'
    $found = (Get-FileHash -LiteralPath $archive -Algorithm SHA256).Hash
    if ($found -ne $checksum) { throw "Its SHA-256 is $found." }
    Add-Type -AssemblyName System.IO.Compression.FileSystem
    [IO.Compression.ZipFile]::ExtractToDirectory($archive, $work)
}

function Install-Lbq {
    Start-Step "Preparing $root" 'Unpack the whole download, and start the installer from its install folder.'
    Get-Item -LiteralPath (Join-Path $project 'pyproject.toml') | Out-Null
    $script:remedy = 'Make sure that you may write there.'
    Wait-ForExcel
    Remove-Folder $work
    [IO.Directory]::CreateDirectory($work) | Out-Null
    Get-Uv

    Start-Step 'Downloading Python' "$online It needs 64-bit Windows 10 or later, and on ARM, Windows 11."
    Invoke-Uv @('python', 'install', '--no-bin', '--no-registry', $python)

    Start-Step 'Installing lbq-xl' "Close Excel. $online"
    Invoke-Uv @('build', '--quiet', '--wheel', '--managed-python', '--python', $python, '--out-dir', $work, $project)
    if ([IO.Directory]::Exists($app) -and -not [IO.Directory]::Exists($earlier)) { [IO.Directory]::Move($app, $earlier) }
    Remove-Folder $app
    Invoke-Uv @('venv', '--quiet', '--no-project', '--managed-python', '--python', $python, $app)
    $wheel = [IO.Directory]::GetFiles($work, '*.whl')[0]
    Invoke-Uv @('pip', 'install', '--python', $app, '--only-binary', ':all:', '--excludes', 'excluded.txt', $wheel)

    Start-Step 'Solving a trial line' 'Please report the lines above.'
    $said = & { $ErrorActionPreference = 'Continue'; & $lbq new (Join-Path $work 'trial.xlsm') --example paper 2>&1 }
    if ($LASTEXITCODE) { throw ($said -join "`n") }
    if ([IO.Directory]::Exists($earlier)) { [IO.Directory]::Move($earlier, (Join-Path $work 'earlier')) }

    Start-Step 'Connecting Excel' 'Close Excel, then try again.'
    Invoke-Program $lbq @('setup')

    $workbook = Join-Path ([Environment]::GetFolderPath('MyDocuments', 'Create')) 'My line.xlsm'
    Start-Step "Opening $workbook" 'lbq-xl is installed. Check that you have Excel and may write there, then try again.'
    if (-not [IO.File]::Exists($workbook)) { Invoke-Program $lbq @('new', $workbook) }
    Invoke-Item -LiteralPath $workbook
    Write-Host "`nlbq-xl is installed. In Excel, enable the macros and press Solve."
}

function Remove-Lbq {
    Start-Step 'Disconnecting Excel' 'Close Excel, then try again.'
    Wait-ForExcel
    $starts = $true
    try { Invoke-Program $lbq @('--version') } catch { $starts = $false }
    if ($starts) { Invoke-Program $lbq @('setup', '--remove') }
    Start-Step "Deleting $root" 'Restart the computer, then try again.'
    Remove-Folder $root
    Write-Host "`nlbq-xl is removed. Your workbooks are as they were."
}

try {
    if ($Remove) { Remove-Lbq } else { Install-Lbq }
} catch {
    Write-Host "$($_.Exception.GetBaseException().Message)`n`nThis step failed: $doing.`n$remedy"
    exit 1
} finally {
    if ([IO.Directory]::Exists($earlier)) {
        Remove-Folder $app
        [IO.Directory]::Move($earlier, $app)
        Write-Host 'Your earlier lbq-xl is as it was.'
    }
    try { Remove-Folder $work } catch { Write-Host "You may delete $work." }  # a virus scanner may still hold a file
}
