"""A document as Word's XML, with the marks by which `document.refresh` finds its pieces again.

A number is the result of a field, as a citation is, so it survives being pasted any number of times.
A sentence is only a bookmark, so that it can be edited freely; if that is lost, it is the author's.
"""

from reduce.document.writers.word.new_file import to_docx

__all__ = ["to_docx"]
