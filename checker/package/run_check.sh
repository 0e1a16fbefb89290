#!/bin/sh
# run_check.sh SETTINGS PICKLOCK FILE [FLAG...]
#
# The command of a test that picklock_add_check() made: `picklock check FILE`, with the flags that the
# project's compiler gets. add_check.cmake writes the settings, one on each line.
set -euf
settings=$1 picklock=$2 file=$3
shift 3
# A generator expression that gives nothing leaves an empty word.
for flag; do
    shift
    [ -z "$flag" ] || set -- "$@" "$flag"
done
exec 3<"$settings"
read -r database <&3      # compile_commands.json
read -r stand_in <&3      # the target that has the folder's flags, and those of a user of TARGET
read -r target <&3        # TARGET, if the project compiles it
read -r configuration <&3 # the folder of its objects, if one build has several configurations
read -r ignored <&3       # IGNORE_FLAGS
read -r endings <&3       # those of sources in the file's language
read -r standard <&3      # for C++, that of the compiler, since picklock would choose a later one
read -r emulator <&3      # the lines after this one are options for picklock

newline='
'
options= # for picklock, one on each line
threads=
lacks_asserts=false

add() { options=$options$1$newline; }

# entry TARGET ENDING: sets $folder and $command, for the target's first source whose path ends so.
entry() {
    found=$(objects="CMakeFiles/$1.dir/$configuration" ending=$2 awk '
        function value(text, plain) {
            sub(/^[^:]*: "/, "", text)
            sub(/",?$/, "", text)
            for (plain = ""; match(text, /\\./); text = substr(text, RSTART + 2))
                plain = plain substr(text, 1, RSTART - 1) substr(text, RSTART + 1, 1)
            return plain text
        }
        $1 == "\"directory\":" { folder = value($0) }
        $1 == "\"command\":" { command = $0 }
        $1 == "\"file\":" {
            path = value($0)
            object = command
            sub(/.* -o /, "", object)
            if (!index(object, ENVIRON["objects"]) || path ~ /\/cmake_pch\./ ||
                substr(path, length(path) - length(ENVIRON["ending"]) + 1) != ENVIRON["ending"]) next
            command = value(command)
            match(command, /.* -o /)
            command = substr(command, 1, RLENGTH - 4)
            # CMake doubles each dollar for make; and a precompiled header is read as a plain one.
            gsub(/\$\$/, "$", command)
            sub(/-Xclang -include-pch -Xclang .* -Xclang -include -Xclang/, "-include", command)
            print folder "\n" command
            exit
        }' "$database")
    folder=$(printf '%s\n' "$found" | sed -n 1p)
    command=$(printf '%s\n' "$found" | sed -n 2p)
    [ -n "$found" ]
}

is_ignored() {
    for pattern in $ignored; do
        # shellcheck disable=SC2254 # it is a pattern
        case $1 in $pattern) return 0 ;; esac
    done
    return 1
}

# The compiler would have run in $folder, and the check runs among the sources.
resolve() {
    path=$1
    case $1 in /*) ;; *) [ ! -e "$folder/$1" ] || path=$folder/$1 ;; esac
}

# The last word on a macro counts, so any before it goes.
add_macro() {
    name=${1#-?}
    name=${name%%[=(]*}
    case $options in *-[DU]"$name"*)
        options=$(printf %s "$options" | sed -E "/^(-D|--cflag=-U)$name([=(]|\$)/d")$newline ;;
    esac
    case $1 in
    -DTHREADS=*) threads=--threads=${1#*=} ;;
    -D*) add "$1" ;;
    *) add "--cflag=$1" ;;
    esac
    case $1 in
    -DNDEBUG | -DNDEBUG=*) lacks_asserts=true ;;
    -UNDEBUG) lacks_asserts=false ;;
    esac
}

# Its words are those of a compiler's command, of which the first name the compiler.
add_compiler_flags() {
    is_wanted=false
    while [ $# -gt 0 ]; do
        flag=$1
        shift
        case $flag in -D | -U | -I) flag=$flag$1 && shift ;; esac
        case $flag in -* | @*) if is_ignored "$flag"; then is_wanted=false; else is_wanted=true; fi ;; esac
        $is_wanted || continue
        case $flag in
        -D* | -U*) add_macro "$flag" ;;
        -I*) resolve "${flag#-I}" && add "-I$path" ;;
        -*) add "--cflag=$flag" ;;
        *) resolve "$flag" && add "--cflag=$path" ;;
        esac
    done
}

# add_entry TARGET ENDING. The command is split as the build's own shell would split it.
add_entry() { entry "$1" "$2" && eval "add_compiler_flags $command"; }

missing() {
    echo "picklock: $database has no command that compiles $1" >&2
    exit 2
}

add_first_source() {
    for ending in $endings ""; do
        if add_entry "$1" "$ending"; then return; fi
    done
    return 1
}

[ -z "$standard" ] || add "--cflag=$standard"

# A file that the target compiles has just its flags there. Any other is a user of the target.
if [ -z "$target" ] || ! add_entry "$target" "$file"; then
    add_first_source "$stand_in" || missing "$file"
    [ -z "$target" ] || add_first_source "$target" || missing "a source of $target"
fi

# What the call itself says goes before what the project says.
own_folders=
while IFS= read -r option <&3; do
    case $option in
    -D | -I | --*=) ;; # an empty list
    -DNDEBUG | -DNDEBUG=*) add_macro "$option" && lacks_asserts=false ;;
    -D*) add_macro "$option" ;;
    -I*) own_folders=$own_folders$option$newline ;;
    --threads=*) threads=$option ;;
    *) add "$option" ;;
    esac
done
exec 3<&-

IFS=$newline
# shellcheck disable=SC2086 # split at line ends
set -- $own_folders $options $threads "$@"
unset IFS

# The build that ships must pass. But it has no asserts, and they may be all that there is to check.
if $lacks_asserts; then
    $emulator "$picklock" check "$file" "$@"
    echo "picklock: the project defines NDEBUG, so the file is now checked with its asserts too" >&2
    set -- --cflag=-UNDEBUG "$@"
fi
exec $emulator "$picklock" check "$file" "$@"
