# The defaults, which every published figure uses.
