%code {
  int yylex (void);
  void yyerror (char const *);
}
%define api.value.type union
%define parse.error verbose
%locations
%token <int> NUMBER "number"
%nterm <int> sum
%left '+' '-'
%printer { fprintf (yyo, "%d", $$); } <int>
%%
sum: NUMBER
   | sum '+' sum  { $$ = $1 + $3; }
   | sum '-' sum  { $$ = $1 - $3; }
   | '[' sum ']'  { int nested[1] = { $2 }; $$ = nested[0]; }
   ;
