# Builds dist/excel on Windows. A version tag also attaches the result to a draft release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # The LibreOffice extension carries a library for each of these systems.
  library:
    strategy:
      matrix:
        include:
          # The container keeps the C library old enough for older systems, whatever the runner has.
          - runner: ubuntu-latest
            container: rust:1-bullseye
            target: x86_64-unknown-linux-gnu
            built: libesgkit.so
            name: linux-x86_64.so
          - { runner: macos-latest, target: aarch64-apple-darwin, built: libesgkit.dylib, name: darwin-arm64.dylib }
          - { runner: macos-latest, target: x86_64-apple-darwin, built: libesgkit.dylib, name: darwin-x86_64.dylib }
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v4
      - run: |
          rustup target add ${{ matrix.target }}
          cargo build --release --locked --package esgkit --lib --no-default-features --target ${{ matrix.target }}
          cp target/${{ matrix.target }}/release/${{ matrix.built }} ${{ matrix.name }}
      - uses: actions/upload-artifact@v4
        with:
          name: library-${{ matrix.name }}
          path: ${{ matrix.name }}

  excel:
    needs: library
    runs-on: windows-latest
    permissions:
      contents: write
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/download-artifact@v4
        with:
          pattern: library-*
          merge-multiple: true
          path: libraries
      - name: Build
        run: |
          python -m pip install --constraint .ci/requirements.txt xlsxwriter markdown-it-py pytest
          python excel/package --libraries libraries --sign "$SIGN_COMMAND"
        env:
          # To sign the add-ins, set this secret to a command that signs the file named after it.
          SIGN_COMMAND: ${{ secrets.SIGN_COMMAND }}
      - uses: msys2/setup-msys2@v2
        id: mingw
        with:
          install: mingw-w64-x86_64-gcc mingw-w64-i686-gcc
      - name: Run both add-ins in the program that plays Excel
        shell: pwsh
        run: |
          foreach ($bits in 64, 32) {
            $env:PATH = "${{ steps.mingw.outputs.msys2-location }}\mingw$bits\bin;$env:PATH"
            python -m pytest excel/tests/test_xll.py -k "excel$bits and not install"
            if ($LASTEXITCODE) { exit 1 }
          }
      - uses: actions/upload-artifact@v4
        with:
          name: esgkit-excel
          path: dist/excel
      - if: github.ref_type == 'tag'
        run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes dist/excel/*
        env:
          GH_TOKEN: ${{ github.token }}
