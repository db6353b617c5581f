# Only cam0, even where there is a cam1.
cameras: mono
