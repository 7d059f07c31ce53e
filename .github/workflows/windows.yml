name: Windows

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  versions:
    runs-on: ubuntu-latest
    outputs:
      pairs: ${{ steps.read.outputs.pairs }}
    steps:
      - uses: actions/checkout@v4
      - name: Refuse a tag that is not the version in pyproject.toml
        if: github.ref_type == 'tag'
        run: grep -Fx "version = \"${GITHUB_REF_NAME#v}\"" pyproject.toml
      - id: read
        run: echo "pairs=$(jq --compact-output . installer/versions.json)" >> "$GITHUB_OUTPUT"

  tests:
    name: tests (${{ matrix.pair.name }})
    needs: versions
    strategy:
      fail-fast: false
      matrix:
        pair: ${{ fromJSON(needs.versions.outputs.pairs) }}
    runs-on: windows-latest
    timeout-minutes: 45
    env:
      # Without a display, Qt does not look for Windows' fonts.
      QT_QPA_FONTDIR: C:\Windows\Fonts
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.pair.python }}
      - run: python run.py test

  installer:
    name: installer (${{ matrix.pair.name }})
    needs: versions
    strategy:
      fail-fast: false
      matrix:
        pair: ${{ fromJSON(needs.versions.outputs.pairs) }}
    runs-on: windows-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.pair.python }}
      - name: Install NSIS
        run: |
          choco install nsis --yes --no-progress
          Add-Content $env:GITHUB_PATH "${env:ProgramFiles(x86)}\NSIS"
      - name: Build, and sign a tagged release
        env:
          # Who offers Qt's source, and where to write for it.
          DISTRIBUTOR: ${{ vars.DISTRIBUTOR }}
          # The place for code signing: a command to which the file's name is appended.
          SIGN_COMMAND: ${{ github.ref_type == 'tag' && secrets.SIGN_COMMAND || '' }}
        run: |
          if ($env:SIGN_COMMAND) {
            $signer = "$env:RUNNER_TEMP\sign.cmd"
            Set-Content $signer '@%SIGN_COMMAND% %1'
            python -m installer --sign $signer
          } else {
            python -m installer
          }
      - name: Install, use and uninstall, for one user
        run: installer/try-on-windows.ps1 (Get-Item dist/*-setup.exe)
      - name: The same, for all users
        run: installer/try-on-windows.ps1 (Get-Item dist/*-setup.exe) -AllUsers
      - uses: actions/upload-artifact@v4
        with:
          name: setup-python-${{ matrix.pair.python }}-qt-${{ matrix.pair.qt }}
          path: dist/*-setup.exe
          if-no-files-found: error
