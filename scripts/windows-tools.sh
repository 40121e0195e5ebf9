# Sourced from the project's root, on Debian. Sets up `windows_cargo`, which builds for Windows with MinGW.
# Debian's Rust is used because it has the standard library's source, which is compiled for the target too.
windows_target=x86_64-pc-windows-gnu
windows_folder=$PWD/target/windows
windows_packages=(rustc-web cargo-web rust-web-src g++-mingw-w64-x86-64-posix wine wine64)

if ! dpkg -s "${windows_packages[@]}" >/dev/null 2>&1; then
    if [ "$(id -u)" != 0 ]; then
        echo "error: install Debian's ${windows_packages[*]}" >&2
        exit 2
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${windows_packages[@]}" >/dev/null
fi

# The linker finds these archives before the DLLs' import libraries, so the program needs no DLL of MinGW's.
mkdir -p "$windows_folder/static"
for archive in libstdc++.a libpthread.a libwinpthread.a; do
    ln -sf "$(x86_64-w64-mingw32-g++-posix -print-file-name=$archive)" "$windows_folder/static/"
done

windows_cargo() {
    env RUSTC=/usr/bin/rustc RUSTDOC=/usr/bin/rustdoc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR="$windows_folder" \
        CC_x86_64_pc_windows_gnu=x86_64-w64-mingw32-gcc-posix CXX_x86_64_pc_windows_gnu=x86_64-w64-mingw32-g++-posix \
        CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=x86_64-w64-mingw32-gcc-posix \
        CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUSTFLAGS="-L native=$windows_folder/static" \
        CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine \
        /usr/bin/cargo "$1" --release -Zbuild-std=std,panic_unwind --target $windows_target "${@:2}"
}
