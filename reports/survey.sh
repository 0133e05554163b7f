#!/bin/sh
# Makes the survey in this directory. Run it from anywhere, with these commands on PATH:
#
#   m4             GNU M4 1.4.19, with its examples directory
#   gnu-1.4.20     GNU M4 1.4.20
#   om4            the portable OpenBSD m4
#   bsdm4          the m4 of FreeBSD 13
#   sysv-m4        the Heirloom m4 2.6, as System V
#   xpg4-m4        the same, as XPG4
#   posixutils-m4  the m4 of posixutils-rs 0.8
#   pym4, m4p      from PyPI
#   m4-rs          0.1.5, from crates.io
#
# M4CHECK is the m4check to run, if not that of this checkout. FUZZ_TIME is the time for each target.
# MANUAL is the Texinfo source of the GNU manual; without it, the installed Info pages are read.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
: "${FUZZ_TIME:=1m}"
if [ -z "${M4CHECK-}" ]; then
    cargo build --release --manifest-path "$here/../harness/Cargo.toml"
    M4CHECK=${CARGO_TARGET_DIR:-$here/../target}/release/m4check
fi
runs=$(mktemp -d)
trap 'rm -rf "$runs"' EXIT
count=100

# Status 1 says that a target has faults, which is what a survey is for.
run() {
    count=$((count + 1))
    "$M4CHECK" "$@" --out "$runs/$count" > /dev/null || [ $? = 1 ]
}

# survey NAME=COMMAND [OPTION]...
survey() {
    echo "surveying $1" >&2
    run certify --suite posix --suite manual --suite dialect ${MANUAL:+--manual "$MANUAL"} --m4 "$@"
    run fuzz --seed 1 --time "$FUZZ_TIME" --m4 "$1"
}

survey gnu-1.4.19=m4 --suite gnu
survey gnu-1.4.20=gnu-1.4.20 --suite gnu
survey 'gnu-traditional=m4 -G'
survey openbsd=om4
survey freebsd=bsdm4
survey sysv=sysv-m4
survey sysv-xpg4=xpg4-m4
survey posixutils-rs=posixutils-m4
survey pym4=pym4 --suite gnu
survey m4p=m4p
survey m4-rs=m4-rs --suite gnu

rm -rf "$here/findings"
"$M4CHECK" report "$runs"/* --publish --out "$here" \
    --note "Made on $(date -u +%Y-%m-%d) by reports/survey.sh. For each target it ran m4check certify\
 --suite posix --suite manual --suite dialect, and m4check fuzz --seed 1 --time $FUZZ_TIME, which holds the\
 target to POSIX. Only the targets that say they are compatible with GNU m4 also ran --suite gnu." \
    --note "openbsd is the portable OpenBSD m4, freebsd that of FreeBSD 13, and sysv and sysv-xpg4 the two\
 builds of the Heirloom m4 2.6, all built for Linux. m4-rs is release 0.1.5, which gives its version as 0.1.2." \
    --note "One failing case leaves its clause not met, and one such clause makes the verdict. Many failures\
 are in corners that few programs reach, and some of these m4s are older than the 2024 edition of POSIX.\
 The cases are our reading of the standards: if one is wrong, that is a bug in m4check."

if command -v chromium > /dev/null; then
    # Chromium's own sandbox cannot start as root.
    [ "$(id -u)" != 0 ] || as_root=--no-sandbox
    chromium --headless ${as_root-} --user-data-dir="$runs/browser" --hide-scrollbars \
        --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' \
        --window-size=1440,1060 --screenshot="$here/../docs/report.png" "file://$here/index.html" 2> /dev/null
fi
