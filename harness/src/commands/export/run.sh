#!/bin/sh
# Runs the cases of this directory on an m4, prints TAP, and stores the outcomes in results/. See README.md.
#
# It needs only a POSIX shell and utilities. The files named `test` are data, and are never evaluated.
# A here-document would make some shells write to /tmp, so there is none.

LC_ALL=C
export LC_ALL
unset CDPATH

limit=${M4CHECK_TIMEOUT:-10}
only=${M4CHECK_ONLY:-}
most_bytes=33554432
most_kilobytes_of_memory=1048576

give_up() {
    printf 'Bail out! %s\n' "$1"
    exit 2
}

# Turns the escapes in $value into bytes.
decode() {
    case $value in *\\*)
        value=$(printf '%bx' "$value")
        value=${value%x}
    esac
}

record() {
    printf '%s\n' "$*" >> "$results/index" || give_up "cannot write $results/index"
}

# ---- Limits

# Ends a process that this script started, and its descendants.
stop() (
    kill -s STOP "$1" || exit 0
    for child in $(ps -A -o pid= -o ppid= | awk -v parent="$1" '$2 == parent { print $1 }'); do
        stop "$child"
    done
    kill -s KILL "$1"
)

# Looks once a second at the run that is under way. It also ends that run if this script is killed.
watch_runs() {
    last='' seconds=0
    while sleep 1 && [ -d "$work" ]; do
        read -r pid output < "$work/running" || pid=
        kill -s 0 "$$" || { [ -z "$pid" ] || stop "$pid"; return; }
        [ -n "$pid" ] || continue
        [ "$pid" = "$last" ] || last=$pid seconds=0
        seconds=$((seconds + 1))
        if [ "$(cat "$output.out" "$output.err" | wc -c)" -gt "$most_bytes" ]; then
            why=output
        elif [ "$(ps -o rss= -p "$pid")" -gt "$most_kilobytes_of_memory" ]; then
            why=memory
        elif [ "$seconds" -gt "$limit" ]; then
            why='time'
        else
            continue
        fi
        echo "$pid $why" > "$work/stopped"
        stop "$pid"
    done
}

clean_up() {
    [ -z "$pid" ] || stop "$pid"
    kill "$watcher"
    remove "$work"
} 2> /dev/null

remove() {
    rm -rf "$@" 2> /dev/null || { chmod -R u+rwx "$@" 2> /dev/null; rm -rf "$@"; }
}

# ---- Running

is_utf8_locale() {
    [ "$(LC_ALL=$1 locale charmap 2>&1)" = UTF-8 ]
} 2> /dev/null

# Becomes the m4, for the stage $1 of the test in $test: `setup-N-`, or nothing for the run that is judged.
become_m4() {
    stage=$1 locale=LC_ALL=C
    shift
    exec < "$test/${stage}stdin" >> "$output.out" 2>> "$output.err"
    while read -r word value; do
        decode
        case $word in
            "${stage}arg") set -- "$@" "$value" ;;
            env) set -- "$value" "$@" ;;
            env-utf-8) set -- "$value=$utf8" "$@" ;;
            sets-locale) locale= ;;
            full) if [ "$value" = stdout ]; then exec > /dev/full; else exec 2> /dev/full; fi ;;
        esac
    done < "$test/test"
    # shellcheck disable=SC3045 # Where the shell lacks these, the watcher still ends a flood.
    { ulimit -c 0; ulimit -f $((most_bytes / 512)); } 2> /dev/null
    cd "$work/directory" && exec env -i "PATH=$users_path" ${HOME+"HOME=$HOME"} \
        ${LD_LIBRARY_PATH+"LD_LIBRARY_PATH=$LD_LIBRARY_PATH"} ${LIBPATH+"LIBPATH=$LIBPATH"} \
        ${LOCPATH+"LOCPATH=$LOCPATH"} ASAN_OPTIONS=detect_leaks=0 "TMPDIR=$PWD" $locale "$@"
}

# Runs one stage, and sets $ending to `exit STATUS`, `signal NAME` or `overran LIMIT`.
run_stage() {
    : > "$output.out"
    : > "$output.err"
    become_m4 "$@" &
    pid=$!
    echo "$pid $output" > "$work/running"
    # The `wait` of posh reads the freed options of the last builtin, unless that had none.
    cd . && wait "$pid" 2> /dev/null
    status=$?
    # On a full disk an m4 would fail through no fault of its own.
    echo room > "$work/room" || give_up "the disk is full"
    : > "$work/running"
    read -r stopped why < "$work/stopped" || stopped=
    if [ "$stopped" = "$pid" ]; then
        ending="overran $why"
        : > "$work/stopped"
    elif [ "$status" != "$wanted" ] && [ "$status" -gt 128 ] && [ $((status % 128)) -lt 32 ]; then
        # This is all that a shell is told of a signal.
        ending="signal $(kill -l $((status % 128)) 2> /dev/null)"
    else
        ending="exit $status"
    fi
    pid=
    case $ending in overran* | *XFSZ)
        [ "${ending#overran}" != "$ending" ] || ending="overran output"
        for stream in "$output.out" "$output.err"; do
            dd if="$stream" of="$work/start" bs=1024 count=64 2> /dev/null && mv "$work/start" "$stream"
        done
    esac
}

# Runs the test in the directory $1, and stores its outcome. Sets $skip instead if this machine cannot run it.
run_test() {
    test=$1 output=$results/${1#cases/}
    shift
    key='' skip='' stages='' wanted=0 failed_stage=''
    remove "$work/directory" "$work/room"
    mkdir -p "$work/directory" "${output%/*}" || give_up "cannot write in $results"
    while read -r word value; do
        case $word in
            key) key=$value ;;
            status) wanted=$value ;;
            setup) stages="$stages setup-$value-" ;;
            needs-utf-8) [ -n "$utf8" ] || skip="no UTF-8 locale is installed" ;;
            needs-locale) is_utf8_locale "$value" || skip="the locale $value is not installed" ;;
            full) [ -c /dev/full ] || skip="there is no /dev/full" ;;
            file)
                decode
                name=$work/directory/${value#* }
                { mkdir -p "${name%/*}" && cat "$test/${value%% *}" > "$name"; } || give_up "cannot write $name"
        esac
    done < "$test/test"
    if [ -n "$skip" ]; then
        record skip "$key" "$skip"
        return
    fi
    for stage in $stages ''; do
        run_stage "$stage" "$@"
        if [ -n "$stage" ] && [ "$ending" != "exit 0" ]; then
            failed_stage=setup
            break
        fi
    done
    set -- "$output.out" "$output.err"
    while read -r word value; do
        [ "$word" = read-back ] || continue
        decode
        name=$work/directory/${value#* } copy=$output.${value%% *}
        if [ -f "$name" ] && [ ! -h "$name" ] && [ -r "$name" ]; then
            cat "$name" > "$copy" || give_up "cannot write $copy"
            set -- "$@" "$copy"
        fi
    done < "$test/test"
    cksum "$@" >> "$results/index" || give_up "cannot write $results/index"
    record "${failed_stage:-run}" "$key" "$output" "$ending"
}

# ---- Judging

problem() {
    problems="$problems# $1
"
}

# The bytes of standard input in hexadecimal, as a shell cannot hold every byte.
hexadecimal() {
    od -A n -v -t x1 | tr -s ' \t\n' '   '
}

# Whether the file $1 holds $value, which still has its escapes.
contains() {
    case "$(hexadecimal < "$1") " in *"$(printf %b "$value" | hexadecimal)"*) return 0; esac
    return 1
}

has_crashed() {
    case $ending in
        signal* | overran*) return 0 ;;
        *) [ -s "$output.err" ] && grep -q -F -f crashes.txt "$output.err" ;;
    esac
}

# Holds the outcome of the last run against its test, and lists in $problems how it falls short.
judge() {
    problems='' notes='' twin='' todo='' is_partial='' may_refuse=''
    while read -r word value; do
        case $word in
            '#') notes="$notes# $value
" ;;
            status)
                case $value:$ending in
                    any:* | "$status:exit $status" | "nonzero:exit "[1-9]*) ;;
                    *) problem "it ended with \"$ending\", but status $value is required" ;;
                esac ;;
            stdout)
                for expected in $value ''; do
                    [ -n "$expected" ] || problem "stdout differs; see: diff $test/${value%% *} $output.out"
                    [ -n "$expected" ] && cmp -s "$test/$expected" "$output.out" && break
                done ;;
            stderr) cmp -s "$test/stderr" "$output.err" || problem "stderr differs; see: diff $test/stderr $output.err" ;;
            stdout-line-matches)
                decode
                { [ "$(wc -l < "$output.out")" -eq 1 ] && [ -z "$(sed 1d "$output.out")" ] &&
                    grep -q -E -x -e "$value" "$output.out"; } || problem "stdout is not one line that matches $value" ;;
            stdout-synced)
                decode
                wanted_line=$value awk -f synced.awk "$output.out" || problem "the #line directives do not give: $value" ;;
            stdout-contains) contains "$output.out" || problem "stdout lacks \"$value\"" ;;
            stderr-contains) contains "$output.err" || problem "stderr lacks \"$value\"" ;;
            stdout-lacks) ! contains "$output.out" || problem "stdout must not contain \"$value\"" ;;
            stderr-lacks) ! contains "$output.err" || problem "stderr must not contain \"$value\"" ;;
            stderr-empty) [ ! -s "$output.err" ] || problem "stderr is not empty; see $output.err" ;;
            stderr-written) [ -s "$output.err" ] || problem "no diagnostic was written to stderr" ;;
            diagnostics)
                [ "$(grep -c '[^[:space:]]' "$output.err")" -ge "$value" ] || problem "stderr has fewer diagnostics than $value"
                ! grep -q -e '^m4trace:' -e '^m4debug:' "$output.err" || problem "stderr has a trace; see $output.err" ;;
            file-after) cmp -s "$test/$value" "$output.$value" || problem "a file is missing or differs; see: diff $test/$value $output.$value" ;;
            twin) twin=$value ;;
            todo) todo=$value ;;
            partial) is_partial=true ;;
            may-refuse) may_refuse=true ;;
        esac
    done < "$test/test"
    [ -z "$failed_stage" ] || problem "a run that prepares the case ended with \"$ending\""
    if has_crashed; then
        problems='' todo='' may_refuse=''
        problem "it crashed or had to be stopped ($ending); see $output.err"
    fi
}

# Runs and judges the case $2, and prints the line of TAP with the number $1.
try_case() {
    title="$1 - $2" id=$2
    shift 2
    has_twin_passed=true
    if [ -d "cases/$id/twin" ]; then
        run_test "cases/$id/twin" "$@"
        [ -n "$skip" ] || { judge; [ -z "$problems" ] || has_twin_passed=; }
    fi
    run_test "cases/$id" "$@"
    [ -n "$skip" ] || judge
    if [ -n "$skip" ]; then
        :
    elif [ -z "$problems" ]; then
        [ -z "$is_partial" ] || skip="only m4check certify --results can check all of it"
        [ "$twin" != control ] || [ -n "$has_twin_passed" ] || skip="the m4 also fails this input with no error in it"
    elif [ -n "$may_refuse" ] && [ -n "$has_twin_passed" ] && [ "$status" != 0 ] && [ -s "$output.err" ]; then
        skip="refused with a diagnostic, as an m4 may at a limit that it documents"
    else
        printf 'not ok %s%s\n%s%s' "$title" "${todo:+ # TODO $todo}" "$notes" "$problems"
        if [ -n "$todo" ]; then excused=$((excused + 1)); else failed=$((failed + 1)); fi
        return
    fi
    if [ -n "$skip" ]; then skipped=$((skipped + 1)); else passed=$((passed + 1)); fi
    printf 'ok %s%s\n' "$title" "${skip:+ # SKIP $skip}"
}

# ---- The command line

case ${1:--} in -*)
    echo "usage: sh run.sh M4 [OPTION...]" >&2
    exit 2
esac
case $limit in '' | *[!0-9]* | 0*) give_up "M4CHECK_TIMEOUT must be a whole number of seconds"; esac
case $* in *"
"*) give_up "the command has a newline in it"; esac

# Each case runs in a directory of its own, so the m4 and any file that it is given need their full paths.
typed='' program=$1 users_path=$PATH
for word; do typed="${typed}word $word
"; done
shift
case $program in */*) ;; *) program=$(command -v "$program") || give_up "the m4 is not on PATH; for a file here, start with ./"; esac
case $program in /*) ;; *) program=$PWD/$program; esac
{ [ -f "$program" ] && [ -x "$program" ]; } || give_up "$program is not an executable file"
case $program in *=*) give_up "env cannot run $program, as its path has = in it"; esac
for word; do
    shift
    case $word in -* | /* | m4) ;; */*) [ ! -e "$word" ] || word=$PWD/$word ;; *) [ ! -f "$word" ] || word=$PWD/$word; esac
    set -- "$@" "$word"
done
set -- "$program" "$@"

# Solaris keeps the standard's utilities apart.
[ ! -d /usr/xpg4/bin ] || PATH=/usr/xpg4/bin:$PATH
case $0 in */*) cd "${0%/*}/" || exit 2; esac
[ -f manifest ] || give_up "run.sh must stay in the directory that m4check export wrote"

results=results
[ -z "$only" ] || results=rerun
work=$results/work
total=$(awk -v only="${only%/}" '$1 == "case" && (only == "" || index($2 "/", only "/") == 1) { n++ } END { print n + 0 }' manifest)
[ "$total" -gt 0 ] || give_up "no case has the id $only, or one that starts with it"
[ ! -e "$results" ] || [ -f "$results/index" ] || rmdir "$results" || give_up "$results is not of an earlier run; move it away"
remove "$results"
{ mkdir -p "$work" && : > "$work/running" && : > "$work/stopped"; } || give_up "cannot write in $PWD"

pid=''
watch_runs < /dev/null > /dev/null 2>&1 &
watcher=$!
trap clean_up EXIT
trap 'give_up interrupted' INT TERM HUP
trap 'exit 2' PIPE

utf8=${M4CHECK_UTF8:-}
for name in C.UTF-8 en_US.UTF-8 $(locale -a 2> /dev/null | grep -i 'utf-*8$'); do
    [ -z "$utf8" ] || break
    ! is_utf8_locale "$name" || utf8=$name
done

record m4check-results 1
record "$(grep -e '^export ' -e '^suite ' -e '^filter ' manifest)"
record "${typed}program $program"
record system "$(uname -s -r -m)"
record utf-8 "$utf8"
echo "1..$total"
if ! cut -d ' ' -f 3 checksums | xargs cksum 2>&1 | awk '{ print $1, $2, $3 }' | cmp -s - checksums; then
    echo "# Files have changed since the export, so m4check will not take these results."
    record altered
fi

number=0 passed=0 failed=0 skipped=0 excused=0
while read -r kind path <&3; do
    case $kind in
        trial)
            run_test "$path" "$@" 3<&-
            grep -q "$(cat "$path/answer")" "$output.out" ||
                give_up "$program does not expand a few trivial macros ($ending); see $output.out and $output.err" ;;
        probe) [ -n "$only" ] || run_test "$path" "$@" 3<&- ;;
        case)
            case $path/ in "${only:+${only%/}/}"*)
                number=$((number + 1))
                try_case "$number" "$path" "$@" 3<&-
            esac
    esac
done 3< manifest
[ -n "$only" ] || record end

echo "# $passed passed, $failed failed, $skipped skipped, and $excused failed that do not count (TODO)"
[ -n "$only" ] || echo "# For causes and a report, copy results/ to a machine with m4check, and run: m4check certify --results results"
[ "$failed" = 0 ]
