"""Each lesson's numbers and predictions, held to the real scheduler. See `prose.py`.

There is a module for each notebook. When a claim fails after a change to the scheduler, mend the
sentence in the notebook, and then here.
"""
