# Both cameras; a sequence without cam1 is an error.
cameras: stereo
