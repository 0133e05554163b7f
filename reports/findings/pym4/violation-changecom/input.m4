changecom(<!)define(a,<)a!a
