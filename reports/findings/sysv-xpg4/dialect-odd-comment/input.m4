changecom(`(')define
