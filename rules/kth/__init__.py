"""The KTH performance rules (Friberg, Bresin and Sundberg 2006), as Director Musices applies them for pDM."""
