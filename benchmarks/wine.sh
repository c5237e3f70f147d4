#!/usr/bin/env bash
# Runs tests/laptop with a Windows Python under Wine. Further arguments go to pytest. It is no part of CI.
# It needs micromamba, `make setup`, and Debian's wine, wine64, xauth and binutils-mingw-w64-x86-64.
# WINE_FOLDER keeps the 1.4 GB that it fetches.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
folder=${WINE_FOLDER:-$project/build/wine}
python="$folder/José さくら" # as a user's own folder may be named
pip=("$project/.venv/bin/pip" --quiet --disable-pip-version-check)
# Wine 8's own C library lacks functions that numpy calls, and conda-forge's Python brings Microsoft's.
export WINEPREFIX=$folder/prefix WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b;mscoree,mshtml=" LC_ALL=C.UTF-8
mkdir -p "$folder/wheels"
cd "$folder"

if [[ ! -d $python ]]; then
    micromamba create --yes --quiet --root-prefix mamba --prefix "$folder/fetched" --platform win-64 \
        --override-channels --channel conda-forge python=3.11
    mv fetched "$python"
fi
wine winecfg -v win10 2>/dev/null

# Rust's standard library, and so resvg, asks this for random bytes. Wine 8 has the function only by its older name.
printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >random.def
x86_64-w64-mingw32-as -o empty.o /dev/null
x86_64-w64-mingw32-ld --shared --entry 0 -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll" random.def empty.o

rm -rf source wheels/*
mkdir source
(cd "$project" && tar c --exclude __pycache__ pyproject.toml ./*.md LICENSE leggio device display host scores tests) | tar x -C source
"${pip[@]}" wheel --no-deps --wheel-dir wheels ./source
# pip reads the markers as for Linux, and so would leave colorama out.
"${pip[@]}" install --no-compile --upgrade --target "$python/Lib/site-packages" --platform win_amd64 --python-version 3.11 \
    --only-binary :all: --constraint "$project/constraints.txt" "$(echo wheels/*.whl)[host]" colorama hypothesis pytest

cd source
rm -r leggio device display host scores # so that the installed ones are tried
wineserver --wait # the one that is running has no screen
# Python can use a pipe of Linux's, but no file.
true | xvfb-run --auto-servernum wine "$python/python.exe" -m pytest tests/laptop "$@" 2>&1 | cat
