# The iterated Kalman filter in place of the window.
backend: filter
