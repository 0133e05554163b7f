divert(2)_ divert(1)abab #
divert(9)= Z <!--,--> #%
 diverta1 undivert`'.undivert`'
define(a,`-12 > -7^~0>>1073741824undefine()')Nw4 
define(`mx11',`errprint(`$2`$3'')dumpdef(`mx11',`mx11')')
define(`a_name_tmx15',`:ifdef(`a_name_tmx15',abc aaw,a)')1a translit(1)
define(`mx18',``0'`aab'')
define(`mx23',``c'`$@'')
define(`mx29',)
define(`a_name_that_goesmx30',`a`'_name_that_goesmx30:one')define(`a_name_that_goespart30',`a_name_that_goe')smx30
define(`self31',`define(`self31',`new$1')old$1')self31(a) self31
define(`loop33',`ifelse($1,,)')
define(`mx34',)
pushdef(`Nw35',`decr(255)decr(-2147483647)')pushdef(`Nw35',)Nw35 popdef(`Nw35')
define(`mx39',`(`$0')')
define(
`mx48',)mx48 `+'
define(`mx49',`abab`0'')
define(`mx50',)
define(`mx52',``abab'')mx52 
Nw52Nw52
define(`mx53',`aa x.w')mx53`'
sinclude(`f54-4.m4')a
define(`mx56',a)define(`Nw56',a)define(`_p56',a)_p56`'
-1
mx60
changequote(<!,!>)!!>changequote 
@@`x'@$9mx67  @1:hello@ #aa:_
define(`a_name_tpass76',`')`0'
e
`'
define(`loop87',`')loop87
defineabab self89
divert(1)b define(`self94',)self94(define(`self94',)0) self94 c dnl `+'
 divert`'x 0.undivert`'
<half95!len()!>changequote 
%
definedefine(1)Nw102 
`@'mx108 (1) @@ #a
errprint(a)
a_name_that_goesmx116a_name_that_goesmx116
definemx117 (a)
+ Nw117Nw117(`\'	,)
divert(1): define(`_p117',
2)b undivert(3)divert(2)c divert(1)d undivert(2,2)divert`'undivert`' divert(0)1 undivert`'.undivert`'
define(`mx119',  `$4()')mx119
define(`loop120',`ifelse($1,0,,`loop120(decr($1)) `$1'')')loop120(2)
define(
  `mx120',``.'$1')mx120`'
define(`mx125',``$0'')mx125(ifelse(a b.2,a b.2,`2',",`0',,mx125(a,b,c,d,e,f,g,h,i)ifdef(`shift',,%*),`one'),b)
')popdef(`mx127',`mx127')mx127 pushdef(`mx127',`"')mx127 pushdef(`mx127',`c')mx127 pushdef(`mx127',`a1')mx127 popdef(`mx127')mx127(`aab',one,) ;;`.'
define(`mx128',`$1')mx128`'
define(`mx133',``$1'')mx133(`mx133(two,`1a')a b',`a.one',`*')
define(`mx135',`ifdef(`index',popdef(`mx135',`mx135')`$0')pushdef(`mx135',`\')')traceon(`mx135')mx135`': traceoff(`mx135')mx135
define(`mx137',`errprint($$1,$2=,`$2'
)+')mx137(`x',w,`hello')
define(`mx138',`$1')mx138(`2')
define(`mx139',`divnum`'')mx139(`2',0)
define(`mx140',``+'')mx140(`mx140 ()1a',,mx140(a b,)-)
define(`Nw140',``$0'mx140(``$0'')')Nw140(abab,Nw140(a,-a))
pushdef(`mx141',`pushdef(`mx141',`$2')')pushdef(`mx141',`two')mx141 popdef(`mx141')mx141(two,`b',undefine(`mx141')pushdef(`mx141',`_'))
