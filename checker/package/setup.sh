# shellcheck shell=sh
# What ./picklock, tests/run and .ci/run share: getting the tools, and building. The caller sets
# $root, the top of the sources. All messages go to standard error, and standard input is not read.
: "${root:?}"

if [ -n "${PICKLOCK_BUILD_DIR:-}" ]; then
    build=$PICKLOCK_BUILD_DIR
elif [ -w "$root" ]; then
    build=$root/build/default
else
    build=${XDG_CACHE_HOME:-$HOME/.cache}/picklock/$(printf %s "$root" | cksum | cut -d' ' -f1)
fi

say() { printf 'picklock: %s\n' "$*" >&2; }
has() { command -v "$1" >/dev/null 2>&1; }

# Whether the Debian package, or something that does its job, is here.
is_present() {
    case $1 in
    gcc) has cc || has gcc || has clang ;;
    libc6-dev) ! has dpkg || [ -e /usr/include/stdio.h ] ;;
    make) has make || has ninja ;;
    graphviz) has dot ;;
    gcc-aarch64-linux-gnu) has aarch64-linux-gnu-gcc ;;
    g++-aarch64-linux-gnu) has aarch64-linux-gnu-g++ ;;
    qemu-user) has qemu-aarch64 ;;
    groff-base) has groff ;;
    mpich) has mpiexec ;;
    libmpich-dev) has mpicc && printf '#include <mpi.h>\n' | mpicc -E - >/dev/null 2>&1 ;;
    libck-dev) [ -e /usr/include/ck_pr.h ] ;;
    liburcu-dev) printf '#include <urcu/wfcqueue.h>\n' | cc -E - >/dev/null 2>&1 ;;
    libsimde-dev) [ -e /usr/include/simde/x86/avx512.h ] ;;
    libclang-rt-dev) [ -d "$(clang --print-resource-dir 2>/dev/null)/lib" ] ;;
    libc6-dev-arm64-cross) [ -e /usr/aarch64-linux-gnu/include/stdio.h ] ;;
    *) has "$1" ;;
    esac
}

find_missing() {
    missing=
    for package; do is_present "$package" || missing="$missing $package"; done
}

# Runs a command without a word, unless it fails.
quietly() {
    output=$("$@" 2>&1 </dev/null) && return
    printf '%s\n' "$output" >&2
    return 1
}

# Installs only where that takes no password: as root, or through a sudo that asks for none.
try_to_install() {
    [ -z "${PICKLOCK_NO_INSTALL:-}" ] && has apt-get || return 1
    if [ "$(id -u)" = 0 ]; then
        as_root='env'
    elif has sudo && sudo -n true 2>/dev/null </dev/null; then
        as_root='sudo -n env'
    else
        return 1
    fi
    say "installing $*"
    # One unreachable source need not stop the installation.
    $as_root apt-get update >/dev/null 2>&1 </dev/null || true
    # shellcheck disable=SC2086
    quietly $as_root DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"
}

# provide PURPOSE PACKAGE...: fails, saying what to install, if any is still missing afterwards.
provide() {
    purpose=$1
    shift
    find_missing "$@"
    [ -n "$missing" ] || return 0
    # shellcheck disable=SC2086
    if try_to_install $missing; then find_missing "$@"; fi
    [ -n "$missing" ] || return 0
    say "$purpose needs packages that are missing. On Debian: sudo apt-get install$missing"
    return 1
}

provide_build_tools() { provide "$@" gcc libc6-dev cmake make; }

# configure FOLDER [CMAKE_FLAG...]. $CC and its kin are for the lock under check, not for picklock.
configure() (
    folder=$1
    shift
    unset CC ASM CFLAGS ASMFLAGS LDFLAGS
    cache=$folder/CMakeCache.txt
    # CMake refuses a cache that was made before the sources moved.
    if [ -f "$cache" ] && ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$cache"; then
        rm -rf "$cache" "$folder/CMakeFiles"
    fi
    if [ ! -f "$cache" ] && has ninja; then set -- -G Ninja "$@"; fi
    quietly cmake -S "$root" -B "$folder" "$@"
)

# compile FOLDER [CMAKE_FLAG...]
compile() { quietly cmake --build "$@" --parallel "$(nproc)"; }

# Runs a command once no other is using the default build folder.
exclusively() {
    mkdir -p "$build" || return
    (flock 9 && "$@" 9>&-) 9>"$build/lock"
}
