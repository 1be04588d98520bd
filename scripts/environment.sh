# Shared by scripts/run and scripts/test, which set $root to the checkout first.

venv="$root/.venv"

fail() {
    echo "venue: $1" >&2
    exit 2
}

is_recent_python() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
}

create_venv() {
    # --clear would empty what the link points to, which may be another checkout's.
    [ ! -L "$venv" ] || fail "$venv is a link to an environment that is not this checkout's; remove the link"
    for python in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11 python; do
        if is_recent_python "$python"; then
            "$python" -m venv --clear "$venv" >&2 && return
            rm -rf "$venv"
            fail "$python could not create $venv; on Debian and Ubuntu, install the package python3-venv"
        fi
        [ -z "${PYTHON:-}" ] || break
    done
    found=$("${PYTHON:-python3}" --version 2>&1) || found="none"
    fail "Python 3.11 or later is needed, found $found; install it, or set PYTHON to its path"
}

# pip compiles no editable install, and where Python may not write bytecode, every start would do it again.
compile_package() {
    "$venv/bin/python" -m compileall -q "$root/venue" >&2 || true
}

# ensure_installed run|dev|mutation: installs again only after pyproject.toml has changed.
ensure_installed() {
    # The commands in a venv name its path, so one that has moved no longer works.
    if ! is_recent_python "$venv/bin/python" || ! grep -qsF "$venv" "$venv/bin/pip"; then
        [ ! -e "$venv/bin/python" ] || [ -e "$venv/installed-run" ] ||
            fail "$venv has moved, has no pip, or has a Python older than 3.11; remove it and run this again"
        create_venv
    fi
    wanted=$(cksum <"$root/pyproject.toml")
    [ "$(cat "$venv/installed-$1" 2>/dev/null)" != "$wanted" ] || return 0

    echo "venue: installing into $venv" >&2
    # Most of the tools' code is never imported, and compiling it would double the wait.
    target=. compile=--compile
    [ "$1" = run ] || target=".[$1]" compile=--no-compile
    (cd "$root" && "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$compile" --editable "$target" >&2) ||
        fail "the installation failed; pip gives the cause above"
    compile_package
    echo "$wanted" >"$venv/installed-run"
    echo "$wanted" >"$venv/installed-$1"
}
