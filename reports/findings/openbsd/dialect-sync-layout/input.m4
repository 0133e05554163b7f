define(a,
)
