"""Is the study, and the experiment, sound?"""
