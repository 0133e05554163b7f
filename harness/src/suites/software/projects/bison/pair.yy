%language "c++"
%glr-parser
%define api.value.type {int}
%define api.parser.class {pair_parser}
%locations
%parse-param {int &total} {char const *name}
%token NUMBER
%%
pair: NUMBER NUMBER { total = $1 + $2; };
