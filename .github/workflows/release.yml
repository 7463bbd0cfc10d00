# Builds dist/excel on Windows. A version tag also attaches the result to a draft release.
# If the variable SITE holds the address of the repository's Pages, a tag also publishes the web add-in there.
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
          - runner: macos-latest
            target: x86_64-apple-darwin
            built: libesgkit.dylib
            name: darwin-x86_64.dylib
            python: arch -x86_64 /usr/bin/python3
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v4
      - run: |
          rustup target add ${{ matrix.target }}
          cargo build --release --locked --package esgkit --lib --no-default-features --target ${{ matrix.target }}
          cp target/${{ matrix.target }}/release/${{ matrix.built }} ${{ matrix.name }}
      - name: Check the committed fingerprints
        working-directory: excel
        run: ${{ matrix.python || 'python3' }} -m builder.fingerprints ../${{ matrix.name }}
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
      - uses: actions/setup-node@v4
        with:
          node-version: "22"
      - uses: actions/download-artifact@v4
        with:
          pattern: library-*
          merge-multiple: true
          path: libraries
      - name: Build
        run: |
          python -m pip install --constraint .ci/requirements.txt xlsxwriter markdown-it-py pytest
          python excel/package --libraries libraries --sign "$SIGN_COMMAND" --site "$SITE"
        env:
          SITE: ${{ vars.SITE }}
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
      - uses: actions/upload-pages-artifact@v3
        with:
          path: dist/excel/web
      - if: github.ref_type == 'tag'
        run: |
          python -m zipfile -c esgkit-web.zip dist/excel/web
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes esgkit-web.zip dist/excel/*.* dist/excel/LICENSE-* dist/excel/SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}

  publish:
    needs: excel
    if: github.ref_type == 'tag' && vars.SITE
    runs-on: ubuntu-latest
    environment: github-pages
    permissions:
      pages: write
      id-token: write
    steps:
      - uses: actions/deploy-pages@v4
