# Reads the output of `m4 -s` as a C preprocessor would. The variable wanted_line is `NUMBER FILE TEXT`, with `-` for
# any file. The status is 0 if a line with that text is at that place.
BEGIN {
    split(ENVIRON["wanted_line"], wanted, " ")
    text = substr(ENVIRON["wanted_line"], length(wanted[1]) + length(wanted[2]) + 3)
    number = 1
}

/^[ \t]*#[ \t]*(line[ \t]+)?[0-9]+[ \t]*(".*")?[ \t\r]*$/ {
    match($0, /[0-9]+/)
    number = substr($0, RSTART, RLENGTH) + 0
    if (match($0, /".*"/))
        file = "/" substr($0, RSTART + 1, RLENGTH - 2)
    next
}

{
    is_in_file = wanted[2] == "-" || substr(file, length(file) - length(wanted[2])) == "/" wanted[2]
    if ($0 "" == text && number == wanted[1] + 0 && is_in_file)
        is_found = 1
    number++
}

END { exit !is_found }
