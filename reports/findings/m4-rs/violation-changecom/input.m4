changecom(%)%`
