%language "c++"
%define api.value.type variant
%define api.token.constructor
%define api.namespace {kite}
%locations
%code requires { #include <string> }
%token <std::string> WORD "word"
%nterm <std::string> list
%%
list: %empty     { }
    | list WORD  { $$ = $1 + $2; }
    ;
