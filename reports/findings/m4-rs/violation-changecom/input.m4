changecom(%)%divnum
