"""A first study file, guessed from a file of readings."""

from reduce.study.init.draft import draft_study
