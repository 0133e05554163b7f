%language "Java"
%define api.parser.class {Sum}
%define api.package {org.example.kite}
%define parse.trace
%token <Integer> NUMBER "number"
%nterm <Integer> sum
%define parse.error detailed
%locations
%left '+'
%%
sum: NUMBER | sum '+' sum { $$ = $1 + $3; };
