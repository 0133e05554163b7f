VERSIONID(`client.mc 1.0')
OSTYPE(`linux')dnl
FEATURE(`nullclient', `hub.example.org')dnl
