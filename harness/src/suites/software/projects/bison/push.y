%define api.pure full
%define api.push-pull both
%define api.prefix {kite_}
%define api.token.prefix {TOK_}
%define parse.error custom
%define parse.lac full
%define parse.trace
%locations
%param {int *depth}
%initial-action { *depth = 0; }
%union { int number; char *text; }
%token <text> WORD _("word")
%token <number> NUMBER "number"
%nterm <number> item
%destructor { free ($$); } <text>
%%
list: %empty | list item ';' | list error ';' { yyerrok; };
item[result]: NUMBER | WORD[name] { ++*depth; } '=' item[value] { $result = $value; free ($name); };
