changecom(,a)changecom(%,)%adivnum
