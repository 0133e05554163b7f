#!/bin/sh
# Makes the survey in this directory. Run it from anywhere, with the software that docs/software.md lists
# installed, and these commands on PATH:
#
#   m4             GNU M4 1.4.19
#   gnu-1.4.N      GNU M4 1.4.6, 1.4.16, 1.4.18, 1.4.20 and 1.4.21, each with its Info manual beside it
#   om4            the portable OpenBSD m4
#   bsdm4          the m4 of FreeBSD 13
#   nbm4           the m4 of NetBSD
#   quasar-m4      Quasar m4
#   sysv-m4        the Heirloom m4 2.6, as System V
#   xpg4-m4        the same, as XPG4
#   posixutils-m4  the m4 of posixutils-rs
#   pym4, m4p      from PyPI
#   m4-rs          0.1.5, from crates.io
#
# M4CHECK is the m4check to run, if not that of this checkout. FUZZ_TIME is the time for each target.
# RUNS is a directory in which to keep the whole report of each run. A run that is already there is not made again.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
: "${FUZZ_TIME:=10s}"
if [ -z "${M4CHECK-}" ]; then
    cargo build --release --manifest-path "$here/../harness/Cargo.toml"
    M4CHECK=${CARGO_TARGET_DIR:-$here/../target}/release/m4check
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
runs=${RUNS:-$scratch/runs}
count=100

# Status 1 says that a target has faults, which is what a survey is for.
run() {
    count=$((count + 1))
    [ -f "$runs/$count/report.json" ] || "$M4CHECK" "$@" --out "$runs/$count" > /dev/null || [ $? = 1 ]
}

# survey NAME=COMMAND [OPTION]...
survey() {
    echo "surveying $1" >&2
    run certify --suite software --suite posix --suite floors --suite dialect --m4 "$@"
    run fuzz --seed 1 --time "$FUZZ_TIME" --m4 "$1"
}

# For an m4 that says it is compatible with GNU m4.
survey_as_gnu() {
    survey "$1" --suite gnu --suite manual
}

survey_as_gnu gnu-1.4.21=gnu-1.4.21
run fuzz --seed 1 --time "$FUZZ_TIME" --standard gnu --m4 gnu-1.4.21=gnu-1.4.21
survey_as_gnu gnu-1.4.20=gnu-1.4.20
survey_as_gnu gnu-1.4.19=m4
survey_as_gnu gnu-1.4.18=gnu-1.4.18
survey_as_gnu gnu-1.4.16=gnu-1.4.16
survey_as_gnu gnu-1.4.6=gnu-1.4.6
survey 'gnu-traditional=m4 -G'
survey m4p=m4p
survey openbsd=om4
survey 'openbsd-g=om4 -g'
survey freebsd=bsdm4
survey 'freebsd-g=bsdm4 -g'
survey netbsd=nbm4
survey 'netbsd-g=nbm4 -g'
survey_as_gnu quasar=quasar-m4
survey sysv=sysv-m4
survey sysv-xpg4=xpg4-m4
survey posixutils-rs=posixutils-m4
survey_as_gnu pym4=pym4
survey_as_gnu m4-rs=m4-rs

rm -rf "$here/bugs"
"$M4CHECK" report "$runs"/* --publish --digest --out "$here" \
    --note "Made on $(date -u +%Y-%m-%d) by reports/survey.sh. For each target it ran the suites software, posix,\
 floors and dialect, and m4check fuzz --seed 1 --time $FUZZ_TIME, which holds the target to POSIX. The targets that\
 say they are compatible with GNU m4 also ran the suites gnu and manual, and gnu-1.4.21 was also fuzzed against its manual." \
    --note "gnu-1.4.6 is Apple's edition, openbsd the portable OpenBSD m4 of 2020, freebsd that of FreeBSD 13, netbsd a port of NetBSD's, quasar a fork of FreeBSD 9's, and sysv\
 and sysv-xpg4 the two builds of the Heirloom m4 2.6, all built for Linux. m4-rs is release 0.1.5, which gives its\
 version as 0.1.2." \
    --note "One failing case leaves its clause not met, and one such clause makes the verdict. Many failures\
 are in corners that few programs reach, and some of these m4s are older than the 2024 edition of POSIX. GNU's manual\
 admits to several of its departures from POSIX. The cases are our reading of the standards: if one is wrong, that is\
 a bug in m4check." > /dev/null

if command -v chromium > /dev/null; then
    # Chromium's own sandbox cannot start as root.
    [ "$(id -u)" != 0 ] || as_root=--no-sandbox
    chromium --headless ${as_root+"$as_root"} --user-data-dir="$scratch/browser" --hide-scrollbars \
        --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' \
        --window-size=1440,1060 --screenshot="$here/../docs/report.png" "file://$here/index.html" 2> /dev/null
fi
