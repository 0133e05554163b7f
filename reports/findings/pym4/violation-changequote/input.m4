define(a,<)changequote(a!,>)a!>
