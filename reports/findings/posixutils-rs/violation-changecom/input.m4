changecom(->)-
