changecom(%,)%
changecom()
