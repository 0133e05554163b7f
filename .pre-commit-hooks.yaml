- id: m4check
  name: m4check lint
  description: Finds mistakes in m4 and Autoconf files, and what in them is not portable.
  entry: hooks/lint
  language: script
  files: (\.m4|\.ac|(^|/)configure\.in)$
  exclude: (^|/)(aclocal|libtool|lt[a-z~]+)\.m4$
  args: [--strict, --for, "gnu,macos,bsd"]
  require_serial: true
