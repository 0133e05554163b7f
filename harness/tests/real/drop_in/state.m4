divert(-1)
Something of each kind that a frozen file holds.
pushdef(`stack', `bottom')pushdef(`stack', defn(`len'))pushdef(`stack', `top $1')
define(`size', defn(`len'))undefine(`index')define(`empty')
define(`not a name', `two
lines, é')
divert(1)first diversion
divert(1000)far diversion
divert(3)current diversion
changecom(`/*', `*/')changequote(`<<', `>>')dnl
