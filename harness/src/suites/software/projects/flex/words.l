%option noyywrap yylineno
%x REMARK
%{
static int counts[2];
%}
%%
[[:alpha:]_]+   { counts[counts[1] > 0]++; }
"/*"            BEGIN(REMARK);
<REMARK>"*/"    BEGIN(INITIAL);
<*>.|\n         ;
%%
int main (void) { return yylex (); }
