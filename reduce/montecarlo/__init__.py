"""Monte Carlo propagation (JCGM 101:2008) of a whole study, through the graph of the linear result."""
