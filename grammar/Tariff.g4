// The tariffc language, version 1. docs/language.md says what it means.
//
// Three things are done to the tokens before this grammar sees them (compiler/syntax/tokens.cpp):
// a unit that follows a number on its line becomes one UNIT token; an `in` that ends no `let` becomes
// AMONG; and the file is cut at each declaration, so that one mistake does not hide the next.
grammar Tariff;

tokens { UNIT, AMONG }

declarations : declaration* EOF;

declaration
  : 'language' NUMBER                                                         # language
  | 'import' (name | STRING)                                                  # importLine
  | 'unit' unitName (':' name)? ('=' expression)?                             # unit
  | 'enum' name '{' name (',' name)* ','? '}'                                 # enumeration
  | 'amend'? 'table' name optional='optional'?
      ('from' name (',' name)* ('where' expression)?)?
      citation? '{' field* '}'                                                # table
  | 'fit' name citation? '{' unknown+
      least='least' 'squares' expression ('where' expression)? '}'            # fit
  | 'amend'? 'parameter' name ':' type definition                             # parameter
  | 'amend'? 'rule' name '.' name ':' type definition                         # rule_
  | 'amend'? ('check' | 'require') name '.' name definition                   # check
  | 'amend'? 'function' name variables? '(' (argument (',' argument)*)? ')'
      ':' type citation? '=' expression                                       # function
  | 'amend'? 'curve' name ('.' name)? '(' type ')' ':' type
      direction=('rising' | 'falling')? citation? '{' origin? step+ '}'       # curve
  | 'amend'? 'calendar' name ('from' name)? citation? '{' closure* '}'        # calendar
  | 'example' STRING option* '{' statement* '}'                               # example
  ;

field
  : 'key' name (':' type)? ('from' expression ('through' expression)?)?       # key
  | 'time' name (':' type)?
      ('every' grain | 'until' name ('split' 'every' grain)? | onward='onward')?
      sparse='sparse'?                                                        # time
  | ('starts' | 'ends') 'when' expression                                     # edge
  | 'input' name ':' type
      (('default' | required='required' 'when') expression)?                  # input
  ;

unknown   : 'find' name ':' type 'from' expression;
grain     : (name | quantity) ('from' (name | DATE | CLOCK))?;
type      : unitPower (('/' | '*' | '-') unitPower)* optional='optional'?;
unitPower : unitName ('^' NUMBER)? | NUMBER;
unitName  : name | '$' | '%' | CURRENCY;
citation  : 'cite' STRING (AMONG STRING)?;

definition : citation? ('=' formula | '{' version+ '}');
version    : 'from' (name | DATE) citation? ('=' formula | 'repealed');
formula    : expression ('otherwise' STRING)?;

variables : '<' variable (',' variable)* '>';
variable  : name (':' name)?;
argument  : name ':' type;

origin : 'from' expression ('=' expression)?;

step
  : ('each' reference)? (side=('through' | 'below' | 'stacking') | side='sloping' 'to')
      expression '=' expression
  | side='beyond' '=' expression
  ;

closure
  : kind='weekend' name (',' name)*
  | kind=('holiday' | 'closed') STRING '=' expression ('through' expression)?
  ;

option
  : citation
  | kind=('on' | 'known_at') DATE
  | kind='with' name ('@' DATE)?
  ;

statement
  : kind=('given' | 'expect') some='some'? name ROW+                          # rows
  | 'expect' expression ('=' figure ('printed' figure)?)?                     # claim
  | 'misprint' STRING                                                         # misprint
  ;

figure : about='~'? expression;

expression  : conjunction ('or' conjunction)*;
conjunction : negation ('and' negation)*;
negation    : 'not' negation | sum (not_='not'? AMONG members | (comparator sum)*);
members     : '(' expression (',' expression)* ')';
comparator  : '<' | '<=' | '>' | '>=' | '==' | '!=';
sum         : product (('+' | '-') product)*;
product     : signed_ (('*' | '/') signed_)*;
signed_     : '-' signed_ | primary ('^' signed_)?;

primary
  : quantity                                                                  # number
  | value=(STRING | DATE | TIMESTAMP | CLOCK | 'true' | 'false')              # literal
  | name '(' (expression (',' expression)*)? clause* ')'                      # call
  | reference ('.' name point?)?                                              # read
  | '(' expression ')'                                                        # group
  | 'if' expression 'then' expression 'else' expression                       # conditional
  | 'let' name '=' expression 'in' expression                                 # let
  | 'decide' expression (',' expression)* '{' case_+ '}'                      # decide
  ;

quantity  : (NUMBER | MONEY) UNIT?;
reference : name ('[' match_ (',' match_)* ']')?;
match_    : name '=' expression;
point     : '(' expression ')';

clause
  : kind='where' expression
  | kind='weighted' 'by' expression
  | kind='across' name (',' name)*
  | kind='within' grain
  | kind='order' 'by' sortKey (',' sortKey)*
  | kind='over' ('rows' 'so' far='far' | name 'rows' | name sum 'rows'?)
  | kind='from' expression end=('until' | 'through') expression
  | kind='taking' name sum
  | kind='when' name
  | kind='skipping' 'gaps'
  | kind='allowing' name (',' name)*
  | kind=('highest' | 'lowest') expression
  | kind='for' name 'from' expression 'through' expression 'by' expression
  ;

sortKey : expression descending='descending'?;

case_   : ('when' pattern (',' pattern)* 'then' | 'otherwise') expression;
pattern : range ('or' range)*;
range   : test ('and' test)*;
test    : comparator? sum;

// Only the words that shape an expression are reserved. All these can still be names.
name
  : NAME | 'across' | 'below' | 'beyond' | 'by' | 'calendar' | 'check' | 'cite' | 'closed' | 'curve'
  | 'default' | 'descending' | 'each' | 'enum' | 'every' | 'example' | 'expect' | 'far' | 'function'
  | 'gaps' | 'given' | 'holiday' | 'import' | 'input' | 'key' | 'known_at' | 'language' | 'misprint'
  | 'on' | 'onward' | 'optional' | 'order' | 'over' | 'parameter' | 'printed' | 'repealed' | 'rows'
  | 'rule' | 'skipping' | 'so' | 'some' | 'table' | 'through' | 'time' | 'unit' | 'until' | 'weekend'
  | 'weighted' | 'with' | 'within' | 'ends' | 'find' | 'fit' | 'for' | 'highest' | 'least' | 'lowest'
  | 'sparse' | 'split' | 'squares' | 'stacking' | 'starts' | 'allowing' | 'require' | 'amend'
  | 'falling' | 'required' | 'rising' | 'sloping' | 'taking' | 'to'
  ;

TIMESTAMP : DAY [T ] D D ':' D D (':' D D)? ('Z' | [+-] D D ':' D D)?;
DATE      : DAY;
CLOCK     : D D? ':' D D (':' D D)?;
NUMBER    : FIGURE;
MONEY     : ('$' | SIGN) FIGURE;
CURRENCY  : SIGN;
NAME      : [A-Za-z_] [A-Za-z0-9_]*;
STRING    : '"' (~["\\\r\n] | '\\' ["\\])* '"';
ROW       : '|' ~[\r\n]*;
COMMENT   : '#' ~[\r\n]* -> skip;
SPACE     : [ \t\r\n]+ -> skip;
STRAY     : .;

// What the bytes of a currency's sign, such as the pound's, are turned into before they are lexed.
fragment SIGN   : '\u0001' '\u0002'+;
fragment D      : [0-9];
fragment DAY    : D D D D '-' D D '-' D D;
fragment FIGURE : (D+ ('_' D D D)* ('.' D+)? | '.' D+) ([eE] [+-]? D+)?;
