" Highlighting for tapeproof's .tp files. Vim reads it too.
if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,',192-255
syntax keyword tapeproofDeclaration param group type fun proc game oracle var import
syntax keyword tapeproofDeclaration axiom assume lemma theorem
syntax match tapeproofDeclaration /^\s*\%(exercise\|answer\)\ze\s\+\k/
syntax keyword tapeproofClause where with requires ensures by decreases invariant rounds ghost monitored
syntax match tapeproofClause /\<of\s\+order\>\|\<generator\>\|\<via\>\|\<when\s\+both\s\+return\>\|\<\%(high\|low\)\ze\s\+\k/
syntax match tapeproofProof /\%(\<by\s\+\)\@<=\%(bijection\|invariant\|upto\|hops\|hybrid\|enumeration\|induction\s\+on\|lemmas\|typing\)\>/
syntax keyword tapeproofControl if then else for while forall exists return assert
syntax keyword tapeproofWord and or not xor in as
syntax keyword tapeproofType bool int bits Z GF option array list set map size prime
syntax keyword tapeproofConstant true false none
syntax keyword tapeproofBuiltin Pr Mean Adv calls total card len poly abs log some zeros ones noninterference
syntax match tapeproofBuiltin /\<\%(left\|right\)\ze\./
syntax match tapeproofNumber /\<\%(0x\x\+\|0b[01]\+\|\d\+\)\>/
syntax match tapeproofOperator /<\$\|←\$\|\~\~\=\|[⊕‖≈]/
syntax region tapeproofString start=/"/ end=/"/ oneline
syntax match tapeproofComment "//.*" contains=@Spell
syntax region tapeproofComment start="/\*" end="\*/" contains=@Spell

highlight default link tapeproofDeclaration Keyword
highlight default link tapeproofClause Keyword
highlight default link tapeproofProof Special
highlight default link tapeproofControl Statement
highlight default link tapeproofWord Operator
highlight default link tapeproofOperator Operator
highlight default link tapeproofType Type
highlight default link tapeproofConstant Constant
highlight default link tapeproofBuiltin Function
highlight default link tapeproofNumber Number
highlight default link tapeproofString String
highlight default link tapeproofComment Comment

let b:current_syntax = 'tapeproof'
