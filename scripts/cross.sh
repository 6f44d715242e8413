# Shared by `archives` and `other-systems`: builds for other systems from Debian 12 on x86-64.
# It uses Debian's own Rust, which comes with the source of the standard library and so can build that for any target.

export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/ibscope/target}"
cross_dir="$CARGO_TARGET_DIR/cross"
windows=x86_64-pc-windows-gnu
windows_program="$cross_dir/$windows/release/ibscope.exe"

# install PACKAGE...
install() {
    dpkg --status "$@" >/dev/null 2>&1 && return
    local sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo apt-get update
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "$@"
}

# cross COMMAND TARGET [ARGUMENT...] runs a command of Cargo for TARGET.
cross() {
    install rustc-web cargo-web rust-web-src
    RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo "$1" --release --locked -Zbuild-std \
        --target-dir "$cross_dir" --target "$2" "${@:3}"
}

build_for_windows() {
    install g++-mingw-w64-x86-64-posix
    cross build $windows
}
