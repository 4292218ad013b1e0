"""The figures of a study: what they show (`trends`, `agreement`, `shares`), and how (`chart`, `painter`)."""
