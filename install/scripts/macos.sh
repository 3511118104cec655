#!/bin/bash
# Installs, upgrades or removes lbq-xl for one user. It takes the same steps as windows.ps1, and keeps to bash 3.2.
set -euo pipefail

scripts=$(cd "$(dirname "$0")" && pwd)
project=$(cd "$scripts/../.." && pwd)
home="$HOME/.lbq-xl"
app="$home/app"
earlier="$home/earlier"  # the last working installation, until its successor has solved a line
work="$home/work"
lbq="$app/bin/lbq"
python=3.13
online="Check the internet connection and the free disk space, then try again."

step() {  # what is about to be done, and the remedy if it fails
    doing=$1 remedy=$2
    printf '\n%s ...\n' "$doing"
}

finish() {
    status=$?
    set +e
    if [ -d "$earlier" ]; then
        rm -rf "$app" && mv "$earlier" "$app" && remedy="$remedy Your earlier lbq-xl is as it was."
    fi
    rm -rf "$work"
    if [ "$status" != 0 ]; then
        printf '\nThis step failed: %s.\n%s\n\nPress Return to close.\n' "$doing" "$remedy"
        read -r _
    fi
    exit "$status"
}

wait_for_excel() {
    if pgrep -x "Microsoft Excel" >/dev/null; then
        printf '\nExcel is open. Save your work and quit it, then press Return.\n'
        read -r _
    fi
}

fetch_uv() {
    processor=x86_64
    if [ "$(sysctl -n hw.optional.arm64 2>/dev/null)" = 1 ]; then processor=aarch64; fi  # uname misleads under Rosetta
    pin=$(grep "uv-$processor-apple-darwin" "$scripts/uv.txt")
    step "Downloading uv" "$online"
    curl --fail --location --silent --show-error --output "$work/uv.tar.gz" "${pin#* }"
    step "Checking the download" "It is not the expected file, and was not run. Try again, or on another network."
    [ "$(shasum -a 256 <"$work/uv.tar.gz" | cut -d ' ' -f 1)" = "${pin%% *}" ]
    tar -xzf "$work/uv.tar.gz" -C "$work" --strip-components 1
    ln -s /usr/bin/true "$work/install_name_tool"  # uv calls it for nothing that we need, and macOS would offer Xcode
}

uv() {  # it runs among the scripts, as it would split a path to excluded.txt at each space
    PATH="$work:$PATH" UV_CACHE_DIR="$work/cache" UV_PYTHON_INSTALL_DIR="$home/runtime" UV_SYSTEM_CERTS=1 \
        "$work/uv" --directory "$scripts" "$@"
}

install() {
    step "Preparing $home" "Unpack the whole download, and start the installer from its install folder."
    [ -f "$project/pyproject.toml" ]
    remedy="Make sure that you may write there."
    wait_for_excel
    rm -rf "$work"
    mkdir -p "$work"
    fetch_uv

    step "Downloading Python" "$online"
    uv python install --no-bin "$python"

    step "Installing lbq-xl" "$online"
    uv build --quiet --wheel --managed-python --python "$python" --out-dir "$work" "$project"
    if [ -d "$app" ] && [ ! -d "$earlier" ]; then mv "$app" "$earlier"; fi
    rm -rf "$app"
    uv venv --quiet --no-project --managed-python --python "$python" "$app"
    uv pip install --python "$app" --only-binary :all: --excludes excluded.txt "$work"/*.whl

    step "Solving a trial line" "Please report the lines above."
    said=$("$lbq" new "$work/trial.xlsm" --example paper 2>&1) || { printf '%s\n' "$said"; exit 1; }
    if [ -d "$earlier" ]; then mv "$earlier" "$work"; fi

    step "Connecting Excel" "Quit Excel, allow access if macOS asks, then try again."
    "$lbq" setup

    workbook="$HOME/Documents/My line.xlsm"
    step "Opening $workbook" "lbq-xl is installed. Check that you have Excel, allow access to Documents, then try again."
    [ -e "$workbook" ] || "$lbq" new "$workbook"
    open -a "Microsoft Excel" "$workbook"
    printf '\nlbq-xl is installed. In Excel, enable the macros and press Solve.\n'
}

remove() {
    step "Disconnecting Excel" "Quit Excel, allow access if macOS asks, then try again."
    wait_for_excel
    if "$lbq" --version 2>/dev/null; then "$lbq" setup --remove; fi
    step "Deleting $home" "Restart the computer, then try again."
    rm -rf "$home"
    printf '\nlbq-xl is removed. Your workbooks are as they were.\n'
}

trap finish EXIT
trap 'exit 1' HUP INT TERM
"$1"
