"""The paper's structures: canonical forms, matphi and the reduced basis."""
