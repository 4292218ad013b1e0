"""heatrig: from raw readings to a heat-transfer correlation."""
