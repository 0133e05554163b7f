divert(-1)
A mail hub that relays for its own domain.
divert(0)dnl
VERSIONID(`hub.mc 1.0')
OSTYPE(`linux')dnl
DOMAIN(`generic')dnl
define(`SMART_HOST', `relay.example.org')dnl
define(`confMAX_MESSAGE_SIZE', `20000000')dnl
DAEMON_OPTIONS(`Port=smtp, Name=MTA')dnl
FEATURE(`access_db')dnl
FEATURE(`mailertable')dnl
FEATURE(`virtusertable')dnl
FEATURE(`masquerade_envelope')dnl
MASQUERADE_AS(`example.org')dnl
MAILER(`local')dnl
MAILER(`smtp')dnl
