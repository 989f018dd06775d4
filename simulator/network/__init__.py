"""The SimPy processes: the MBS controller, femtocaches and clients, and the cell that drives their epochs."""
