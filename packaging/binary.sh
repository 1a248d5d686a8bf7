#!/bin/bash
# Builds the packages' binary for a version of glibc, and prints its path.
# It is built twice: once to count which code the benchmark's kinds of work run, and once optimised for that.
set -euo pipefail

glibc=${1:?Usage: packaging/binary.sh GLIBC_VERSION}
root=$(cd "$(dirname "$0")/.." && pwd)
target=$(realpath -m "${CARGO_TARGET_DIR:-$root/target}")
triple=$(uname -m)-unknown-linux-gnu
binary=$target/$triple/dist/dslag

if ! cargo zigbuild --help &>/dev/null; then
    echo "error: cargo-zigbuild is missing. Run: pip install cargo-zigbuild ziglang" >&2
    exit 1
fi
# No other version reads what the first binary writes.
llvm=$(rustc -vV | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p')
PATH=$(rustc --print sysroot)/lib/rustlib/$triple/bin:$PATH
if [[ $(llvm-profdata --version 2>&1) != *"version $llvm."* ]]; then
    echo "error: llvm-profdata $llvm, as rustc has it, is not on the PATH. Run: rustup component add llvm-tools" >&2
    exit 1
fi

# Takes flags for rustc.
build() {
    local IFS=$'\x1f'
    CARGO_ENCODED_RUSTFLAGS="$*" cargo zigbuild --profile dist --locked --target "$triple.$glibc" \
        --manifest-path "$root/Cargo.toml" --target-dir "$target"
}

counts=$(mktemp -d)
trap 'rm -rf "$counts"' EXIT
# Zig cannot link the code that counts. Inlining comes after the counters are placed, and would only slow this build.
build -Cprofile-generate -Clinker=cc -Cllvm-args=-inline-threshold=0
LLVM_PROFILE_FILE=$counts/%m.profraw python3 -B "$root/bench/train.py" "$binary" >&2
llvm-profdata merge --output "$target/dslag.profdata" "$counts"
build "-Cprofile-use=$target/dslag.profdata"
echo "$binary"
