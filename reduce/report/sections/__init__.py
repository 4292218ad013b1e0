"""The sections of the chapter. In each module, `plan` lists the tables and figures that its text asks for."""
