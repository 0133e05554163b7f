%language "D"
%define api.parser.class {Total}
%union { int number; }
%token <number> NUMBER "number"
%nterm <number> sum
%define parse.error detailed
%locations
%left '+'
%%
sum: NUMBER | sum '+' sum { $$ = $1 + $3; };
