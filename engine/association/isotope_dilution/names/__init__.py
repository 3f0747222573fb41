"""How laboratories spell dioxins, PCB congeners, PFAS and their labeled analogs."""
