/* corpus/lexers/c.lexer for flex, in its fastest form: full tables (-Cf), and no counting of lines. A token's number is
   its place among KEYWORD, NAME, NUMBER, STRING, CHARACTER and OPERATOR, from 1; a byte that no rule matches is 7. */
%option full 8bit noyywrap nounput noinput never-interactive

LETTER [A-Za-z_$]
DIGIT  [0-9]
ESCAPE \\(.|\n)

%%

([ \t\n\r\f\v]|\\\r?\n)+ ;
"/*"([^*]|"*"+[^*/])*"*"+"/" ;
"//"(\\\r?\n|.)* ;
auto|break|case|char|const|continue|default|do|double|else|enum|extern|float|for|goto|if|inline|int |
long|register|restrict|return|short|signed|sizeof|static|struct|switch|typedef|union|unsigned|void |
volatile|while|_Alignas|_Alignof|_Atomic|_Bool|_Complex|_Generic|_Noreturn|_Static_assert |
_Imaginary|_Thread_local return 1;
{LETTER}({LETTER}|{DIGIT})* return 2;
\.?{DIGIT}({DIGIT}|{LETTER}|\.|[eEpP][-+])* return 3;
(u8|[uUL])?\"([^"\\\n]|{ESCAPE})*\" return 4;
[uUL]?'([^'\\\n]|{ESCAPE})+' return 5;
"..."|"->"|"++"|"--"|"&&"|"||"|"##"|("<<"|">>"|[-+*/%&|^=!<>])=?|[][(){}.~?:;,#] return 6;
. return 7;

%%

void flex_open(char* text, size_t size_with_two_nuls) { yy_scan_buffer(text, size_with_two_nuls); }

void flex_close() { yylex_destroy(); }
